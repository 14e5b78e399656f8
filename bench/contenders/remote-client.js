import { readFileSync } from 'node:fs';

export const BUCKET = 'remote';

/** A client with the credentials of the cluster that a file describes. The SDK loads only for the jobs that need it. */
export async function connect(cluster, endpoint) {
  Object.assign(process.env, JSON.parse(readFileSync(cluster, 'utf8')));
  const sdk = await import('@aws-sdk/client-s3');
  // Ceph 16 refuses the checksums that the SDK would add.
  const checksums = {
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  };
  return { sdk, client: new sdk.S3Client({ endpoint, forcePathStyle: true, ...checksums }) };
}

export async function list({ sdk, client }, folder) {
  const { Contents } = await client.send(
    new sdk.ListObjectsV2Command({ Bucket: BUCKET, Prefix: `${folder}/` }),
  );
  return Contents;
}

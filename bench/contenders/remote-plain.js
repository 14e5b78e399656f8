// The remote jobs without Zipwright. Each action takes the file that describes the cluster, or - for HTTP, and an endpoint.
import { once } from 'node:events';
import { createWriteStream, readdirSync, readFileSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { BUCKET as Bucket, connect, list } from './remote-client.js';

async function bodyOf({ sdk, client }, Key) {
  return (await client.send(new sdk.GetObjectCommand({ Bucket, Key }))).Body;
}

export async function upload(cluster, endpoint, path) {
  const { sdk, client } = await connect(cluster, endpoint);
  await client.send(new sdk.CreateBucketCommand({ Bucket }));
  for (const Key of statSync(path).isFile() ? [path] : readdirSync(path).map((name) => `${path}/${name}`))
    await client.send(new sdk.PutObjectCommand({ Bucket, Key, Body: readFileSync(Key) }));
}

export async function download(cluster, endpoint, key, path) {
  const body =
    cluster === '-'
      ? (await fetch(`${endpoint}/${key}`)).body
      : await bodyOf(await connect(cluster, endpoint), key);
  await pipeline(body, createWriteStream(path));
}

/** Each object is asked for while the one before is compressed, since a body that waits longer may time out. */
export async function zip(cluster, endpoint, folder) {
  const connection = await connect(cluster, endpoint);
  const [{ ZipArchive }, { Upload }, { PassThrough }] = await Promise.all(
    ['archiver', '@aws-sdk/lib-storage', 'node:stream'].map((name) => import(name)),
  );
  const archive = new ZipArchive({ zlib: { level: 6 } });
  const params = { Bucket, Key: 'made.zip', Body: archive.pipe(new PassThrough()) };
  const uploading = new Upload({ client: connection.client, params }).done();
  const keys = (await list(connection, folder)).map(({ Key }) => Key);
  let next = bodyOf(connection, keys[0]);
  for (const [index, name] of keys.entries()) {
    archive.append(await next, { name });
    next = keys[index + 1] && bodyOf(connection, keys[index + 1]);
    await once(archive, 'entry');
  }
  await Promise.all([archive.finalize(), uploading]);
}

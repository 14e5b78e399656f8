// Zips the objects under a prefix, into another object or into a download, without touching a disk.
// The usual AWS variables or files configure the client.
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { deflate } from '@zipwright/codec-deflate';
import { ZipWriter, zipStream } from '@zipwright/core';
import { s3 } from '@zipwright/storage-s3';

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { into: { type: 'string' }, port: { type: 'string', default: '8080' } },
});
const [bucket, prefix = ''] = positionals;
if (!bucket) {
  console.error('Usage: node zip-bucket.js BUCKET [PREFIX] [--into KEY | --port PORT]');
  process.exit(2);
}

const client = new S3Client();
const options = { codecs: [deflate()] };

/** @param {ZipWriter} writer */
async function addObjects(writer) {
  const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  for await (const { Contents = [] } of paginateListObjectsV2(
    { client },
    { Bucket: bucket, Prefix: prefix },
  )) {
    // Consoles make an empty object whose key ends in a slash to stand for a folder.
    const objects = Contents.filter(({ Key }) => !Key?.endsWith('/') && Key !== values.into);
    // Added together, so that the writer can fetch the next objects while it stores one.
    await Promise.all(
      objects.map(({ Key: key = '', Size: size, LastModified: mtime }) =>
        // As a function with a size, an input is read once even if it does not compress.
        writer.add(key.slice(folder.length), () => s3({ client, bucket, key }), { size, mtime }),
      ),
    );
  }
}

if (values.into) {
  const writer = await ZipWriter.create(s3({ client, bucket, key: values.into }), options);
  try {
    await addObjects(writer);
    await writer.close();
  } catch (error) {
    await writer.abort();
    throw error;
  }
} else {
  const server = createServer(async (request, response) => {
    if (request.url !== '/objects.zip') return response.writeHead(404).end();
    response.setHeader('content-type', 'application/zip');
    // A failure cuts the connection, so that the client does not take a part for the whole.
    await pipeline(zipStream(addObjects, options), response).catch((error) => console.error(error.message));
  });
  server.listen(Number(values.port), '127.0.0.1', () => {
    const address = /** @type {import('node:net').AddressInfo} */ (server.address());
    console.log(`http://127.0.0.1:${address.port}/objects.zip`);
  });
}

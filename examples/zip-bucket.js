// Zips the objects under a prefix, into another object or into a download, without touching a disk.
// The usual AWS variables or files configure the client.
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { S3Client } from '@aws-sdk/client-s3';
import { addPrefix, s3 } from '@zipwright/storage-s3';
import { createZip, zipStream } from 'zipwright';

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

const from = { client, bucket, prefix };

if (values.into) {
  const writer = await createZip(s3({ client, bucket, key: values.into }));
  await addPrefix(writer, from);
  await writer.close();
} else {
  const server = createServer(async (request, response) => {
    if (request.url !== '/objects.zip') return response.writeHead(404).end();
    response.setHeader('content-type', 'application/zip');
    // A failure cuts the connection, so that the client does not take a part for the whole.
    await pipeline(
      zipStream((writer) => addPrefix(writer, from)),
      response,
    ).catch((error) => console.error(error.message));
  });
  server.listen(Number(values.port), '127.0.0.1', () => {
    const address = /** @type {import('node:net').AddressInfo} */ (server.address());
    console.log(`http://127.0.0.1:${address.port}/objects.zip`);
  });
}

// Serves a folder as a ZIP download. The archive is made while it is sent, yet its length is known
// beforehand, so the browser can show the time that is left.
import { readdir, stat } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { file, predictSize, zipStream } from 'zipwright';

const [folder, port = '8080'] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: node download-server.js FOLDER [PORT]');
  process.exit(2);
}

/**
 * The files below a folder. Symlinks are left out, since they may lead anywhere; in newer releases of
 * Node, a recursive `readdir` follows them.
 * @returns {AsyncGenerator<import('zipwright').PlannedEntry>}
 */
async function* filesIn(parent = '') {
  for (const item of await readdir(join(folder, parent), { withFileTypes: true })) {
    const name = parent + item.name;
    if (item.isDirectory()) yield* filesIn(`${name}/`);
    if (!item.isFile()) continue;
    const { size, mtime, mode } = await stat(join(folder, name));
    yield { name, input: file(join(folder, name)), size, mtime, mode: mode & 0o777 };
  }
}

/** @param {import('node:http').ServerResponse} response */
async function sendArchive(response) {
  /** @type {import('zipwright').PlannedEntry[]} */
  const entries = [];
  for await (const entry of filesIn()) entries.push(entry);
  // Storing the entries makes the prediction exact.
  const stored = { method: 'store' };
  const { size } = await predictSize(entries, stored);
  response.writeHead(200, {
    'content-type': 'application/zip',
    'content-disposition': 'attachment; filename="files.zip"',
    'content-length': size,
  });
  if (response.req.method === 'HEAD') return void response.end();

  const archive = zipStream(async (writer) => {
    for (const { name, input, ...options } of entries) await writer.add(name, input, options);
  }, stored);
  // If the client leaves, this cancels the stream, which stops the writer and closes its file. If a file
  // has changed size, it cuts the connection, so that the client does not take a part for the whole.
  await pipeline(archive, response);
}

const server = createServer(async (request, response) => {
  if (request.url !== '/files.zip') return response.writeHead(404).end();
  try {
    await sendArchive(response);
    console.log('Sent');
  } catch (caught) {
    const error = /** @type {NodeJS.ErrnoException} */ (caught);
    console.log(error.code === 'ERR_STREAM_PREMATURE_CLOSE' ? 'The client left' : `Failed: ${error.message}`);
    if (!response.headersSent) response.writeHead(500).end();
  }
});

server.listen(Number(port), '127.0.0.1', () => {
  const address = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${address.port}/files.zip`);
});

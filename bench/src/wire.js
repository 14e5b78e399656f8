// Usage: node wire.js FOLDER NAME [ENDPOINT]
//
// A loopback proxy that is as slow as the way to an object store. It stands before ENDPOINT, or else before a server
// of the files in FOLDER. It writes its address to NAME.json in FOLDER, and what has passed to NAME.cost. Removing that
// file starts the count again. It ends with its standard input.
import { once } from 'node:events';
import { createReadStream, existsSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream';

const ROUND_TRIP_MS = 40;
/** For each connection, in each direction. */
const BYTES_PER_MS = 40_000;
const MOST_QUEUED = 4e6;

const [folder, name, endpoint] = process.argv.slice(2);
const costFile = join(folder, `${name}.cost`);

function save(path, value) {
  writeFileSync(`${path}.new`, JSON.stringify(value));
  renameSync(`${path}.new`, path);
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

function serveFile({ url, headers }, response) {
  const path = join(folder, basename(url));
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size === undefined) return response.writeHead(404).end();
  const [, first, last] = /(\d*)-(\d*)/.exec(headers.range ?? '0-');
  const start = first ? Number(first) : Math.max(0, size - last);
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  if (headers.range) response.setHeader('content-range', `bytes ${start}-${end}/${size}`);
  response.writeHead(headers.range ? 206 : 200, { 'content-length': end - start + 1 });
  pipeline(createReadStream(path, { start, end, highWaterMark: 1 << 20 }), response, () => {});
}

/** Hands each chunk on when it would have come over the wire. */
function relay(from, to, onDelivery) {
  const queue = [];
  let queued = 0;
  let freeAt = 0;
  const deliver = () => {
    to.cork();
    while (queue.length > 0 && queue[0].due <= performance.now()) {
      const { chunk } = queue.shift();
      onDelivery?.();
      if (chunk) to.write(chunk);
      else to.end();
      queued -= chunk?.length ?? 0;
    }
    to.uncork();
    if (queued < MOST_QUEUED && !to.writableNeedDrain) from.resume();
    if (queue.length > 0) setTimeout(deliver, Math.max(2, queue[0].due - performance.now()));
  };
  const enqueue = (chunk) => {
    freeAt = Math.max(freeAt, performance.now()) + (chunk?.length ?? 0) / BYTES_PER_MS;
    queued += chunk?.length ?? 0;
    if (queue.push({ chunk, due: freeAt + ROUND_TRIP_MS / 2 }) === 1) setTimeout(deliver, ROUND_TRIP_MS / 2);
    if (queued >= MOST_QUEUED || to.writableLength >= MOST_QUEUED) from.pause();
  };
  from.on('data', enqueue).on('end', enqueue);
  from.on('error', () => to.destroy());
  to.on('drain', () => queued < MOST_QUEUED && from.resume());
}

const port = endpoint ? new URL(endpoint).port : await listen(createHttpServer(serveFile));
let cost;
let open = 0;
/** The connections whose request has had no answer yet. */
const waiting = new Set();
const proxy = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
  if (!cost || !existsSync(costFile)) {
    cost = { requests: 0, moved: 0, atOnce: 0 };
    save(costFile, cost);
  }
  open++;
  const server = connect({ host: '127.0.0.1', port, allowHalfOpen: true, noDelay: true });
  client.on('data', (chunk) => {
    if (!/^(GET|HEAD|PUT|POST|DELETE) \//.test(chunk.toString('latin1', 0, 8))) return;
    cost.requests++;
    cost.atOnce = Math.max(cost.atOnce, waiting.add(client).size);
  });
  for (const socket of [client, server]) socket.on('data', ({ length }) => (cost.moved += length));
  relay(client, server);
  relay(server, client, () => waiting.delete(client));
  client.on('close', () => {
    server.destroy();
    waiting.delete(client);
    if (--open === 0) save(costFile, cost);
  });
});
save(join(folder, `${name}.json`), `http://127.0.0.1:${await listen(proxy)}`);
process.stdin.on('end', () => process.exit()).resume();

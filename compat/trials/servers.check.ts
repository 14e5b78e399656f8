import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { scratch } from '../../test/support/scratch.js';
import { needTools, run } from '../../test/support/tools.js';
import { type Exchange, PATIENCE, type Server, startServer } from '../support/server.js';

// Far more than the sockets' buffers hold, so that a refusal comes while the client is still sending.
const FILES = { 'first.txt': Buffer.from('Hello'), noise: randomBytes(12 << 20) };
const digest = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
const DIGESTS = { 'first.txt': digest(FILES['first.txt']), noise: digest(FILES.noise) };

let zipped: Buffer | undefined;

function upload(): Buffer {
  if (zipped) return zipped;
  const cwd = scratch();
  for (const [name, bytes] of Object.entries(FILES)) writeFileSync(join(cwd, name), bytes);
  run('zip', ['-0', 'a.zip', ...Object.keys(FILES)], { cwd });
  zipped = readFileSync(join(cwd, 'a.zip'));
  return zipped;
}

function unzip(archive: Uint8Array, name: string): Buffer {
  const path = join(scratch(), 'a.zip');
  writeFileSync(path, archive);
  return run('unzip', ['-p', path, name]);
}

/** A request's body and its type: a form with one file for the routes that take forms. */
async function encode(path: string, bytes: Buffer): Promise<{ body: Buffer; type: string }> {
  if (!path.includes('form')) return { body: bytes, type: 'application/zip' };
  const form = new FormData();
  form.set('file', new Blob([bytes]), 'a.zip');
  const encoded = new Response(form);
  return { type: `${encoded.headers.get('content-type')}`, body: Buffer.from(await encoded.arrayBuffer()) };
}

const LEFT = { code: 'IO_ERROR', actual: 'DISCONNECTED', message: expect.stringContaining('closed') };

describe.for([
  { name: 'Express 5', script: 'express.mjs', args: ['express'] },
  { name: 'Express 4', script: 'express.mjs', args: ['express-4'] },
  { name: 'Fastify', script: 'fastify.mjs', args: [] },
])('$name', ({ name, script, args }) => {
  let server: Server;
  beforeAll(async () => {
    server = await startServer(script, args);
    return server.stop;
  });
  beforeEach((context) => needTools(context, 'zip', 'unzip'));
  afterEach(() => expect(server.isRunning()).toBe(true));

  function get(path: string, method = 'GET'): Exchange {
    const exchange = server.open(method, path, path.includes('gzip') ? { 'accept-encoding': 'gzip' } : {});
    exchange.request.end();
    return exchange;
  }

  async function post(path: string, bytes: Buffer): Promise<{ status?: number; body: unknown }> {
    const { body, type } = await encode(path, bytes);
    const { request, response } = server.open('POST', path, { 'content-type': type });
    request.end(body);
    const answer = { status: (await response).statusCode, body: await json(await response) };
    request.destroy();
    return answer;
  }

  const inputs = async () => (await json(await get('/inputs').response)) as { bytes: number; open: number };
  const expectInputsReleased = () => expect.poll(async () => (await inputs()).open, PATIENCE).toBe(0);

  /** Waits until the download's input has stopped giving, and tells how much it gave. A starved server is not at rest. */
  async function bytesAtRest(): Promise<number> {
    for (;;) {
      const before = (await inputs()).bytes;
      if ((await server.staysAsleep()) && (await inputs()).bytes === before) return before;
    }
  }

  describe.for([
    { way: 'writer', query: '' },
    { way: 'stream', query: '' },
    { way: 'stream', query: '?gzip' },
    // Fastify's plug-ins do not see what is written to the raw response.
    ...(name === 'Fastify' ? [] : [{ way: 'writer', query: '?gzip' }]),
  ])('a download by $way $query', ({ way, query }) => {
    test('arrives whole', async () => {
      const exchange = get(`/${way}/ordinary${query}`);
      const body = await buffer(await exchange.response);
      const archive = query ? gunzipSync(body) : body;
      expect(`${unzip(archive, 'a.txt')}`).toBe('Hello');
      expect(unzip(archive, 'noise').length).toBe(3 << 20);
      expect(await exchange.outcome()).toBeUndefined();
    });

    test('waits for a slow client, and releases its input when that goes away', async () => {
      const exchange = get(`/${way}/huge${query}`);
      await exchange.response;
      expect(await bytesAtRest()).toBeLessThan(100 << 20);
      exchange.request.destroy();
      // With `pipeline`, the route sees Node's own error.
      const piped = way === 'stream' && name !== 'Fastify';
      expect(await exchange.outcome()).toMatchObject(piped ? { code: 'ERR_STREAM_PREMATURE_CLOSE' } : LEFT);
      await expectInputsReleased();
    });

    test('is cut when its input fails, so that no client takes the part for the whole', async () => {
      const exchange = get(`/${way}/failing${query}`);
      await expect(exchange.response.then(buffer)).rejects.toMatchObject({ code: 'ECONNRESET' });
      const error = await exchange.outcome();
      expect(error?.message).toContain('The disk failed');
      expect(error?.actual).not.toBe(LEFT.actual);
    });
  });

  test('a HEAD request to a download ends', async () => {
    const exchange = get('/writer/ordinary', 'HEAD');
    expect((await exchange.response).statusCode).toBe(200);
    expect(await exchange.outcome()).toBeUndefined();
  });

  test('a download whose client left before it began fails at once', async () => {
    const exchange = get('/writer/huge?late');
    await exchange.started();
    exchange.request.destroy();
    expect(await exchange.outcome()).toEqual(LEFT);
    await expectInputsReleased();
  });

  test.for(['/upload', '/form', '/buffered-form'])('an archive sent to %s is read', async (path) => {
    expect(await post(path, upload())).toEqual({ status: 200, body: DIGESTS });
  });

  describe.for(['/upload', '/form'])('a server that stops reading %s', (path) => {
    test('answers 413 past a limit', async () => {
      const answer = await post(`${path}?limit=100000`, upload());
      expect(answer).toEqual({ status: 413, body: { code: 'LIMIT_EXCEEDED' } });
    });

    test('answers 400 for a damaged entry', async () => {
      const damaged = Buffer.from(upload());
      damaged[damaged.indexOf('Hello')] ^= 1;
      expect(await post(path, damaged)).toEqual({ status: 400, body: { code: 'CRC_MISMATCH' } });
    });

    test('answers 200 once it has the entry that it wants', async () => {
      const answer = await post(`${path}?first=1`, upload());
      expect(answer).toEqual({ status: 200, body: { 'first.txt': DIGESTS['first.txt'] } });
    });
  });

  test('an upload is zipped into the response as it arrives', async () => {
    const { request, response } = server.open('POST', '/zip', { 'content-type': 'application/zip' });
    request.end(FILES.noise);
    expect(digest(unzip(await buffer(await response), 'body'))).toBe(DIGESTS.noise);
  });

  test.for(['/upload', '/zip'])(
    'a client that leaves while it sends to %s is no disk fault',
    async (path) => {
      const exchange = server.open('POST', path, { 'content-type': 'application/zip' });
      exchange.request.write(upload().subarray(0, 1 << 20));
      await exchange.started();
      exchange.request.destroy();
      expect(await exchange.outcome()).toEqual(LEFT);
    },
  );
});

import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { ZipStreamReader, ZipWriter, zipStream } from '@zipwright/core';
import { unzipBytes, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { collect, noise } from '../../../../../test/support/data.js';
import { scratch } from '../../../../../test/support/scratch.js';

const big = noise(5e6);

async function writeTo(destination, options = {}) {
  const writer = await ZipWriter.create(destination, options);
  await writer.add('big', big);
  await writer.close();
}

/** A server on loopback, and the outcome of its first request. */
async function serve(handle) {
  let settle: (outcome: unknown) => void;
  const outcome = new Promise((resolve) => (settle = resolve));
  const server = createServer((req, res) => handle(req, res).then(settle, settle)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, outcome };
}

describe('a Node destination', () => {
  test('works when middleware drops the callbacks of write and end', async () => {
    const sink = new PassThrough();
    const { write, end } = sink;
    sink.write = (chunk) => write.call(sink, chunk);
    sink.end = (chunk) => end.call(sink, chunk && Buffer.from(chunk));
    const [bytes] = await Promise.all([collect(sink), writeTo(sink)]);
    expect(Buffer.compare((await unzipBytes(bytes)).big, big)).toBe(0);
  });

  test('may be an object that has only callbacks', async () => {
    const chunks = [];
    await writeTo({ write: (chunk, done) => done(void chunks.push(chunk)), end: (done) => done(), on() {} });
    expect(Object.keys(await unzipBytes(Buffer.concat(chunks)))).toEqual(['big']);
  });

  test('that is a file is closed when close resolves', async () => {
    const sink = createWriteStream(join(scratch(), 'a.zip'));
    await writeTo(sink);
    expect(sink.closed).toBe(true);
  });

  test('that fails is an IO_ERROR, and one that is gone is DISCONNECTED', async () => {
    const full = Object.assign(new Error('no space'), { code: 'ENOSPC' });
    const failing = new Writable({ write: (_chunk, _encoding, done) => done(full) });
    await expect(writeTo(failing)).rejects.toMatchObject({
      code: 'IO_ERROR',
      actual: undefined,
      cause: full,
    });
    await expect(writeTo(new PassThrough().destroy())).rejects.toMatchObject({
      code: 'IO_ERROR',
      actual: 'DISCONNECTED',
    });
    await expect(writeTo(new PassThrough().end())).rejects.toThrow(TypeError);
  });
});

describe('a client that goes away is DISCONNECTED', () => {
  const gone = {
    code: 'IO_ERROR',
    actual: 'DISCONNECTED',
    message: expect.stringContaining('closed the stream'),
  };

  test('during a download', async () => {
    const { url, outcome } = await serve(async (_, res) => {
      const writer = await ZipWriter.create(res);
      for (let index = 0; index < 100; index++) await writer.add(`${index}`, big);
    });
    request(url, (response) => response.destroy()).end();
    expect(await outcome).toMatchObject(gone);
  });

  test('during an upload', async () => {
    const { url, outcome } = await serve(async (req) => {
      const reader = await ZipStreamReader.open(req);
      upload.destroy();
      for await (const entry of reader.entries()) await reader.bytes(entry);
    });
    const upload = request(url, { method: 'POST' }).on('error', () => {});
    upload.write((await zipBytes({ big })).subarray(0, 1000));
    expect(await outcome).toMatchObject(gone);
  });

  test.for([undefined, 'bored', new Error('aborted')])(
    'when zipStream is cancelled with %s',
    async (reason) => {
      let adding: Promise<void>;
      const stream = zipStream((writer) => (adding = writer.add('a', new ReadableStream())));
      await vi.waitFor(() => expect(adding).toBeDefined());
      await stream.cancel(reason);
      await expect(adding).rejects.toMatchObject(gone);
    },
  );
});

test('a server that stops reading an upload can answer, and the client can finish sending', async () => {
  const { url } = await serve(async (req, res) => {
    const reader = await ZipStreamReader.open(req);
    for await (const _ of reader.entries()) break;
    res.writeHead(413).end();
  });
  const upload = request(url, { method: 'POST' }).end(await zipBytes({ big, more: big, most: big }));
  const [[response]] = await Promise.all([once(upload, 'response'), once(upload, 'finish')]);
  expect(response.statusCode).toBe(413);
  upload.on('error', () => {}).destroy();
});

describe('an input is stored whole, or the call fails', () => {
  const stored = async (input) => Buffer.from((await unzipBytes(await zipBytes({ input }))).input).toString();

  test.for([
    ['Node', () => Readable.from([Buffer.from('abc')])],
    ['web', () => new Blob(['abc']).stream()],
  ])('a %s stream that has been read is refused', async ([, open]) => {
    const stream = open();
    await collect(stream);
    for (const input of [stream, () => stream, Promise.resolve(stream), async () => stream])
      await expect(stored(input)).rejects.toThrow(/read by something else/);
  });

  test('streams that are empty, or whose start the caller has taken, are stored', async () => {
    expect(await stored(Readable.from([]))).toBe('');
    expect(await stored(new ReadableStream({ start: (controller) => controller.close() }))).toBe('');
    const stream = new PassThrough().end('head body');
    stream.read(5);
    expect(await stored(stream)).toBe('body');
  });

  test('a stream that is drained while it waits for its turn is refused', async () => {
    const stream = Readable.from([Buffer.from('abc')]);
    const drained = once(stream, 'end');
    const ahead = Array.from({ length: 300 }, (_, index) => [index, () => drained.then(() => 'x')]);
    const zipping = zipBytes({ ...Object.fromEntries(ahead), stream });
    setTimeout(() => stream.resume(), 20);
    await expect(zipping).rejects.toThrow(/read by something else/);
  });

  test('text may be cut anywhere', async () => {
    const text = 'a\u{1F600}\u{1F601}\ud800b\ud800';
    expect(await stored(text.split(''))).toBe(text.toWellFormed());
  });
});

describe('a sandbox', () => {
  test('with fake timers does not stop a long job', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'queueMicrotask'] });
    onTestFinished(() => void vi.useRealTimers());
    const files = Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [index, 'x']));
    expect(Object.keys(await unzipBytes(await zipBytes(files)))).toHaveLength(3000);
  });

  test('without text codecs or messages gives the same bytes and names', async () => {
    const files = { 'caf\u00e9 \u65e5\u{1F600}': '\ufeffna\u00efve \ud800' };
    const expected = await zipBytes(files, { reproducible: true });
    onTestFinished(() => void vi.unstubAllGlobals());
    for (const name of ['TextEncoder', 'TextDecoder', 'MessageChannel']) vi.stubGlobal(name, undefined);
    expect(await zipBytes(files, { reproducible: true })).toEqual(expected);
    expect(Object.keys(await unzipBytes(expected))).toEqual(Object.keys(files));
  });
});

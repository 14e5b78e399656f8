import { once } from 'node:events';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { ZipReader } from '@zipwright/core';
import { type HttpOptions, http } from '@zipwright/storage-http';
import { zipBytes } from '@zipwright/storage-memory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { noise, sha256 } from '../../../test/support/data.js';
import { answerFor, type Quirk, serve } from './server.js';

const content = noise(600_000);

/** Reads the end, the start and then everything, as one digest of the last. */
async function readAll(url: string, options?: HttpOptions): Promise<string> {
  const source = await http(url, options).open();
  try {
    await source.read(source.size - 22, 22);
    await source.read(0, 30);
    return sha256(await source.read(0, source.size));
  } finally {
    await source.close();
  }
}

const ignoreRange: Quirk = (answer) => Object.assign(answer, answerFor(content));
const hideRange: Quirk = ({ headers }) => delete headers['content-range'];
const gzipped = gzipSync(content);
const encode: Quirk = (answer, { request }) => {
  Object.assign(answer, answerFor(gzipped, request.headers.range));
  answer.headers['content-encoding'] = 'gzip';
};
const chunked: Quirk = ({ status, headers, body }, { response }) => {
  response.writeHead(status, headers).write(body);
  response.end();
  return 'handled';
};
const refuse =
  (status: number, retryAfter?: string): Quirk =>
  (answer) =>
    Object.assign(answer, {
      status,
      headers: retryAfter ? { 'retry-after': retryAfter } : {},
      body: noise(9),
    });
const cut: Quirk = ({ status, headers, body }, { response }) => {
  response.writeHead(status, { ...headers, 'content-length': body.length });
  response.write(body.subarray(0, 100), () => response.destroy());
  return 'handled';
};
const stall: Quirk = ({ status, headers, body }, { response }) => {
  response.writeHead(status, headers).write(body.subarray(0, 100));
  return 'handled';
};
const shorten: Quirk = (answer) => Object.assign(answer, { body: answer.body.subarray(0, 100) });
const when =
  (applies: (line: string, index: number) => boolean, quirk: Quirk): Quirk =>
  (answer, exchange) =>
    applies(`${exchange.request.method} ${exchange.request.headers.range}`, exchange.index) &&
    quirk(answer, exchange);
const nth = (n: number, quirk: Quirk) => when((_, index) => index === n, quirk);
const later = (quirk: Quirk) => when((_, index) => index > 0, quirk);
const onSuffix = (quirk: Quirk) => when((line) => line.includes('=-'), quirk);
const noHead = when((line) => line.startsWith('HEAD'), refuse(403));
const all =
  (...quirks: Quirk[]): Quirk =>
  (answer, exchange) =>
    quirks.map((quirk) => quirk(answer, exchange)).at(-1);

test.for<[string, Quirk, number]>([
  ['refuses HEAD', noHead, 3],
  ['ignores Range', ignoreRange, 1],
  ['ignores Range and gives no length', all(ignoreRange, chunked), 1],
  ['stops serving ranges', later(ignoreRange), 3],
  ['ignores suffix ranges', onSuffix(all(ignoreRange, (a) => (a.headers['accept-ranges'] = 'bytes'))), 4],
  ['refuses suffix ranges', onSuffix(refuse(416)), 5],
  ['hides Content-Range', hideRange, 5],
  ['hides Content-Range and refuses HEAD', all(hideRange, noHead), 6],
  ['hides Content-Range and shortens the tail', all(hideRange, nth(0, shorten)), 5],
  ['serves ranges of the gzipped file', encode, 4],
  [
    'gzips the whole file',
    (answer, { request }) => {
      delete request.headers.range;
      encode(answer, { request } as never);
    },
    1,
  ],
  [
    'caps its ranges',
    (answer, { request }) => {
      const start = Number(/^bytes=(\d+)/.exec(request.headers.range ?? '')?.[1] ?? 599_000);
      Object.assign(answer, answerFor(content, `bytes=${start}-${start + 199_999}`));
    },
    5,
  ],
  ['drops a connection', nth(1, cut), 4],
  ['sends one short body', nth(1, shorten), 4],
  ['is busy once', nth(0, refuse(503)), 4],
])('reads from a server that %s', async ([, quirk, requests]) => {
  const server = await serve(content, quirk);
  expect(await readAll(server.url)).toBe(sha256(content));
  expect(server.log).toHaveLength(requests);
});

const large = new Uint8Array(4_000_000);
large.set(content);
const sendLarge: Quirk = (answer) => Object.assign(answer, answerFor(large));

test.for<[string, Quirk, number]>([
  ['does not say so', sendLarge, 2],
  ['says so', all(sendLarge, (a) => (a.headers['accept-ranges'] = 'none')), 1],
  ['answers only once', all(sendLarge, later(refuse(410))), 2],
  [
    'leaves a second request waiting',
    all(
      sendLarge,
      later(() => 'handled'),
    ),
    2,
  ],
])('downloads a large file once from a server that has no ranges and %s', async ([, quirk, requests]) => {
  const { url } = await serve(large, quirk);
  // Counted as they leave, since the second may be given up before it arrives.
  const counting = vi.fn(fetch);
  expect(await readAll(url, { fetch: counting })).toBe(sha256(large));
  expect(counting).toHaveBeenCalledTimes(requests);
});

const labelled =
  (encoding: string): Quirk =>
  ({ headers }) =>
    (headers['content-encoding'] = encoding);

test.for<[string, Quirk]>([
  ['ignores suffix ranges and sends no Accept-Ranges', onSuffix(sendLarge)],
  ['answers suffix ranges with 400', onSuffix(refuse(400))],
  ['labels the file aws-chunked', labelled('aws-chunked')],
  ['labels the file UTF-8', labelled('UTF-8')],
])('reads only what is asked for from a server that %s', async ([, quirk]) => {
  for (const maxDownload of [undefined, 1000]) {
    let taken = 0;
    // It answers at once, since a trial of ranges is given up after two seconds.
    const counting = async (_: string, { method, headers: sent }: RequestInit) => {
      const range = new Headers(sent).get('range') ?? undefined;
      const answer = answerFor(large, range);
      quirk(answer, { request: { method, headers: { range } } } as never);
      let rest = answer.body;
      const body = new ReadableStream({
        pull(controller) {
          const chunk = rest.subarray(0, 1 << 16);
          rest = rest.subarray(chunk.length);
          taken += chunk.length;
          controller.enqueue(chunk);
          if (rest.length === 0) controller.close();
        },
      });
      const headers = { 'content-length': `${rest.length}`, ...answer.headers };
      return new Response(method === 'HEAD' ? null : body, { status: answer.status, headers });
    };
    const source = await http('http://127.0.0.1/a.zip', { fetch: counting, maxDownload }).open();
    expect(await source.read(5, 100)).toEqual(content.slice(5, 105));
    expect(await source.read(source.size - 22, 22)).toEqual(new Uint8Array(22));
    await source.close();
    expect(taken).toBeLessThan(500_000);
  }
});

test.for<[string, Quirk]>([
  ['serves ranges', () => {}],
  ['must be asked for the size', all(hideRange, noHead)],
  ['serves ranges of the gzipped file', encode],
])('gives a signing fetch exactly the headers that reach a server that %s', async ([, quirk]) => {
  const sign = (method, names, find) => JSON.stringify([method, ...names.map(find)]);
  const verify: Quirk = (answer, { request: { method, headers } }) => {
    const signed = sign(method, `${headers['x-signed']}`.split(';'), (name) => headers[name]);
    if (headers['x-signature'] !== signed) answer.status = 401;
  };
  const signing = (target: string, init: RequestInit) => {
    const headers = new Headers(init.headers);
    const names = [...headers.keys()];
    headers.set(
      'x-signature',
      sign(init.method, names, (name) => headers.get(name)),
    );
    headers.set('x-signed', names.join(';'));
    return fetch(target, { ...init, headers });
  };
  const { url } = await serve(content, all(quirk, verify));
  const headers = { 'x-tenant': 'a', 'accept-encoding': 'identity' };
  expect(await readAll(url, { fetch: signing, headers })).toBe(sha256(content));
});

test.for<[string, Quirk, string]>([
  ['has no such file', refuse(404), 'NOT_FOUND'],
  ['forbids it', refuse(403), 'IO_ERROR'],
  ['drops connections', later(cut), 'IO_ERROR'],
  ['sends short bodies', later(shorten), 'TRUNCATED'],
  ['sends another range', later((a) => Object.assign(a, answerFor(content, 'bytes=7-99999'))), 'IO_ERROR'],
  // Node's fetch reads no body of a redirect, and warns of a leak after ten that are too large to be buffered.
  [
    'redirects in a circle',
    (a) => Object.assign(a, { status: 302, headers: { location: '/' }, body: noise(9) }),
    'IO_ERROR',
  ],
  ['changes the tag', later((a) => (a.headers.etag = '"two"')), 'SOURCE_CHANGED'],
  [
    'changes the tag and ignores Range',
    later(all(ignoreRange, (a) => (a.headers.etag = '"2"'))),
    'SOURCE_CHANGED',
  ],
  [
    'changes the date',
    later((a) => (a.headers = { 'last-modified': new Date(0).toUTCString() })),
    'SOURCE_CHANGED',
  ],
  ['changes the size', later((a) => (a.headers['content-range'] = 'bytes 0-65535/700000')), 'SOURCE_CHANGED'],
  ['shrinks the file', later(refuse(416)), 'SOURCE_CHANGED'],
  ['loses the file', later(refuse(404)), 'SOURCE_CHANGED'],
])('fails on a server that %s, and keeps credentials out of the error', async ([, quirk, code]) => {
  const { url } = await serve(content, quirk);
  const error = await readAll(`${url.replace('//', '//me:s3cret@')}?key=s3cret`, { retries: 0 }).catch(
    (e) => e,
  );
  expect(error).toMatchObject({ code, message: expect.stringContaining(url) });
  expect(inspect(error, { depth: 9 })).not.toContain('s3cret');
});

test.for<[string, Quirk]>([
  ['with a length', ignoreRange],
  ['without one', all(ignoreRange, chunked)],
  ['encoded', encode],
])('holds a whole download %s to maxDownload', async ([, quirk]) => {
  const { url } = await serve(content, quirk);
  const read = readAll(url, { maxDownload: content.length - 1 });
  await expect(read).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(await readAll(url, { maxDownload: content.length })).toBe(sha256(content));
});

describe('waiting', () => {
  test.for<[string, Quirk]>([
    ['headers', () => 'handled'],
    ['body', stall],
  ])('times out on %s that never come', async ([, quirk]) => {
    const { url } = await serve(content, quirk);
    await expect(readAll(url, { timeout: 50, retries: 0 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  });

  test.for<[string, Quirk, number]>([
    ['a failing server as often as told', refuse(500), 3],
    ['no refusal', refuse(401), 1],
    ['no server that asks for an hour', refuse(429, '3600'), 1],
  ])('retries %s', async ([, quirk, requests]) => {
    const server = await serve(content, quirk);
    await expect(readAll(server.url, { retries: 2 })).rejects.toMatchObject({ code: 'IO_ERROR' });
    expect(server.log).toHaveLength(requests);
  });

  test.for(['20', new Date(20_000).toUTCString()])('honours Retry-After: %s', async (after) => {
    vi.useFakeTimers({ now: 0 });
    onTestFinished(() => void vi.useRealTimers());
    const times: number[] = [];
    const fetch = async () =>
      times.push(Date.now()) > 1
        ? new Response('abc', { headers: { 'content-length': '3' } })
        : new Response(null, { status: 429, headers: { 'retry-after': after } });
    const opening = http((await serve(content)).url, { fetch }).open();
    await vi.runAllTimersAsync();
    expect((await opening).size).toBe(3);
    expect(times).toEqual([0, 20_000]);
  });

  test('hangs up when opening is aborted', async () => {
    const controller = new AbortController();
    let hungUp: Promise<unknown> | undefined;
    const { url } = await serve(content, (_, { response }) => {
      hungUp = once(response, 'close');
      controller.abort('enough');
      return 'handled';
    });
    await expect(http(url).open({ signal: controller.signal })).rejects.toBe('enough');
    await hungUp;
  });

  test("ends a reader's stalled read at an abort, and hangs up at close", async () => {
    const controller = new AbortController();
    let hungUp: Promise<unknown> | undefined;
    const abort: Quirk = (_, { response }) => {
      hungUp = once(response, 'close');
      controller.abort('enough');
    };
    const { url } = await serve(await zipBytes({ content }), later(all(abort, stall)));
    const reader = await ZipReader.open(http(url, { timeout: Infinity }));
    await expect(reader.bytes('content', { signal: controller.signal })).rejects.toBe('enough');
    await reader.close();
    await hungUp;
  });

  test('ends reads under way on close', async () => {
    const source = await http((await serve(content, later(stall))).url).open();
    const read = expect(source.read(0, 1000)).rejects.toMatchObject({ code: 'CANCELLED' });
    await source.close();
    await read;
  });

  test('ends the pause before a retry when opening is aborted', async () => {
    const controller = new AbortController();
    const busy = async () => {
      setTimeout(() => controller.abort('enough'), 20);
      return new Response(null, { status: 503, headers: { 'retry-after': '60' } });
    };
    const opening = http((await serve(content)).url, { fetch: busy }).open({ signal: controller.signal });
    await expect(opening).rejects.toBe('enough');
  });

  test('hangs up on every reply that is under way at close, and starts none that waited', async () => {
    const hangUps: Promise<unknown>[] = [];
    const watch: Quirk = (_, { response }) => hangUps.push(once(response, 'close'));
    const server = await serve(new Uint8Array(8_000_000), later(all(watch, stall)));
    const source = await http(server.url, { concurrency: 16 }).open();
    const reads = Promise.allSettled(
      Array.from({ length: 30 }, (_, index) => source.read(index * 200_000, 9)),
    );
    await vi.waitFor(() => expect(hangUps).toHaveLength(16), 30_000);
    await source.close();
    expect((await reads).map(({ reason }) => reason.code)).toEqual(Array(30).fill('CANCELLED'));
    await Promise.all(hangUps);
    expect(server.log).toHaveLength(17);
  });

  test('cancels the late reply of a fetch that drops the signal', async () => {
    let answer: (response: Response) => void;
    const deaf = () => new Promise<Response>((resolve) => (answer = resolve));
    const opening = http((await serve(content)).url, { fetch: deaf, timeout: 5, retries: 0 }).open();
    await expect(opening).rejects.toMatchObject({ code: 'TIMEOUT' });
    await new Promise((cancel) => answer(new Response(new ReadableStream({ cancel }))));
  });

  test('does not remember a failed read', async () => {
    const source = await http((await serve(content, nth(1, cut))).url, { retries: 0 }).open();
    await expect(source.read(0, 9)).rejects.toMatchObject({ code: 'IO_ERROR' });
    expect(await source.read(0, 9)).toEqual(content.slice(0, 9));
  });
});

describe('a redirect', () => {
  const to =
    (location: () => string): Quirk =>
    (answer) =>
      Object.assign(answer, { status: 302, headers: { location: location() } });

  test.for<[string, HttpOptions, number]>([
    ['once', {}, 1],
    ["for each request of the caller's fetch, which may add credentials", { fetch }, 3],
  ])('is followed %s', async ([, options, requests]) => {
    const mirror = await serve(content);
    const server = await serve(
      content,
      to(() => mirror.url),
    );
    expect(await readAll(server.url, options)).toBe(sha256(content));
    expect([server.log.length, mirror.log.length]).toEqual([requests, 3]);
  });

  test('is followed again when the address that it gave has expired', async () => {
    let valid = 0;
    const mirror = await serve(content, (answer, exchange) => {
      if (exchange.request.url.endsWith(`=${valid}`)) valid++;
      else refuse(403)(answer, exchange);
    });
    const server = await serve(
      content,
      to(() => `${mirror.url}?once=${valid}`),
    );
    expect(await readAll(server.url, { retries: 0 })).toBe(sha256(content));
  });
});

describe('credentials', () => {
  test('are named when they end in the middle', async () => {
    const { url } = await serve(content, later(refuse(403)));
    await expect(readAll(url)).rejects.toMatchObject({ actual: 403, cause: { code: 'EKEYEXPIRED' } });
  });

  test('go to their origin with the headers, and not on to another', async () => {
    const seen = new Set<string>();
    const note: Quirk = (_, { request }) =>
      seen.add(`${request.headers.authorization} ${request.headers.accept}`);
    const mirror = await serve(content, note);
    const redirect: Quirk = (a) => Object.assign(a, { status: 302, headers: { location: mirror.url } });
    const { url } = await serve(content, all(note, redirect));
    const digest = await readAll(url.replace('//', '//zoë:p%40ss@'), { headers: { accept: 'x/y' } });
    expect(digest).toBe(sha256(content));
    expect([...seen]).toEqual([`Basic ${Buffer.from('zoë:p@ss').toString('base64')} x/y`, 'undefined x/y']);
  });

  test('stay out of errors from a custom fetch and from a malformed URL', async () => {
    const { url } = await serve(content);
    const fetch = (target: string) => Promise.reject(new Error(`request to ${target} failed`));
    const failed = await readAll(`${url}?key=s3cret`, { fetch, retries: 0 }).catch((error) => error);
    const malformed = await readAll('http://me:s3cret@').catch((error) => error);
    expect([failed.code, malformed.name]).toEqual(['IO_ERROR', 'TypeError']);
    expect(inspect([failed, malformed])).not.toContain('s3cret');
  });

  const shown = (value: unknown) => inspect(value, { depth: 20, showHidden: true }) + JSON.stringify(value);

  test.for<[string, (url: string, headers: Headers) => unknown]>([
    ['carries the request', (url, headers) => Object.assign(new Error('no'), { request: { url, headers } })],
    ['carries the URL', (url) => Object.assign(new TypeError('Invalid URL'), { input: url })],
    ['quotes a header', (_, headers) => new Error(`${headers.get('x-key')} has expired`)],
    ['has it in a deep cause', (url) => new Error('a', { cause: new Error('b', { cause: new Error(url) }) })],
    ['is one of several', (url) => new AggregateError([new Error(url)], 'all failed')],
    ['is a string', (url) => `cannot get ${url}`],
  ])('stay out of sight when the error of a fetch %s', async ([, make]) => {
    const url = `${(await serve(content)).url}?sig=s3cret-1`;
    const throwing = (target: string, init: RequestInit) => {
      throw make(target, init.headers as Headers);
    };
    const error = await readAll(url, { fetch: throwing, headers: { 'x-key': 's3cret-2' }, retries: 0 }).catch(
      (e) => e,
    );
    expect(error.code).toBe('IO_ERROR');
    expect(shown(error)).not.toContain('s3cret');
  });

  test('leave a harmless error as the cause', async () => {
    const cause = Object.assign(new Error('offline'), { code: 'ENETDOWN' });
    const options = { fetch: () => Promise.reject(cause), retries: 0 };
    expect((await readAll((await serve(content)).url, options).catch((e) => e)).cause).toBe(cause);
  });

  test('do not show in a storage, a source or the refusal of a header', async () => {
    const url = `${(await serve(content)).url.replace('//', '//me:s3cret@')}?sig=s3cret`;
    const storage = http(url, { headers: { 'x-key': 's3cret' } });
    const source = await storage.open();
    const refusal = await readAll(url, { headers: { authorization: 's3cret\nmore' } }).catch((e) => e);
    expect(refusal).toBeInstanceOf(TypeError);
    expect(shown([storage, source, refusal])).not.toContain('s3cret');
    await source.close();
  });
});

test('refuses invalid options', async () => {
  const { url } = await serve(content);
  for (const options of [{ timeout: 0 }, { retries: Infinity }, { maxDownload: Number.NaN }]) {
    expect(() => http(url, options)).toThrow(RangeError);
  }
});

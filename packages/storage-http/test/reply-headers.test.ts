// A part is never taken for the whole: whatever a reply's headers hide or misstate, a file is read right or refused.
import { gzipSync } from 'node:zlib';
import { ZipError } from '@zipwright/core';
import { http } from '@zipwright/storage-http';
import { expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { type Answer, answerFor, serve } from './server.js';

interface Asked {
  method: string;
  range: string | undefined;
  content: Uint8Array;
}

/** Changes an answer as `fetch` shows it: the headers count the bytes that were sent, and the body is decoded. */
type Fault = (answer: Answer, asked: Asked) => unknown;

const hide =
  (name: string): Fault =>
  ({ headers }) =>
    delete headers[name];
const replace = (answer: Answer, other: Answer) =>
  Object.assign(answer, other, { headers: { ...other.headers, 'content-length': other.body.length } });
const packed = new WeakMap<Uint8Array, Uint8Array>();
const gzip: Fault = (answer, { content, range }) => {
  if (!packed.has(content)) packed.set(content, gzipSync(content));
  const sent = packed.get(content);
  replace(answer, answerFor(sent, range));
  answer.headers['content-encoding'] = 'gzip';
  // Node's fetch hands over what it can decode of a part, without an error.
  const share = answer.body[0] === 0x1f ? answer.body.length / sent.length : 0;
  answer.body = content.subarray(0, Math.floor(content.length * share));
};

/** In the order in which they act on the way from a server to a page. */
const FAULTS: Record<string, Fault> = {
  'ignores ranges': (answer, { content }) => replace(answer, answerFor(content)),
  'refuses ranges from the end': (answer, { range }) => {
    if (range?.includes('=-')) answer.status = 400;
  },
  gzips: gzip,
  'gzips what is not a range': (answer, asked) => asked.range || gzip(answer, asked),
  'says 200 for a range': (answer) => {
    if (answer.status === 206) answer.status = 200;
  },
  'gives no total': ({ headers }) => {
    headers['content-range'] &&= `${headers['content-range']}`.replace(/\d+$/, '*');
  },
  'gives HEAD a length of 0': ({ headers }, { method }) => {
    if (method === 'HEAD') headers['content-length'] = 0;
  },
  'refuses HEAD': (answer, { method }) => {
    if (method === 'HEAD') answer.status = 403;
  },
  'hides Content-Range': hide('content-range'),
  'hides Content-Encoding': hide('content-encoding'),
  'hides Content-Length': hide('content-length'),
};

function* choices<T>(items: T[], most: number): Generator<T[]> {
  yield [];
  if (most === 0) return;
  for (const [at, item] of items.entries())
    for (const rest of choices(items.slice(at + 1), most - 1)) yield [item, ...rest];
}

async function outcome(content: Uint8Array, faults: Fault[], headers = {}): Promise<string> {
  const fetch = async (_: string, init: RequestInit) => {
    const range = new Headers(init.headers).get('range') ?? undefined;
    const answer = replace({} as Answer, answerFor(content, range));
    for (const fault of faults) fault(answer, { method: init.method, range, content });
    const shown = Object.entries(answer.headers).filter(([, value]) => value !== undefined);
    return new Response(init.method === 'HEAD' ? null : answer.body, {
      status: answer.status,
      headers: shown,
    });
  };
  try {
    const source = await http('http://127.0.0.1/a.zip', { fetch, headers, retries: 0 }).open();
    return Buffer.compare(await source.read(0, source.size), content) === 0 ? 'whole' : 'wrong';
  } catch (error) {
    if (error instanceof ZipError) return 'refused';
    throw error;
  }
}

const halfCompressible = (size: number) => noise(size).map((byte) => byte & 15);

test.for([5000, 1 << 17, 300_000])(
  'gives %i bytes whole or not at all, under any three faults',
  async (size) => {
    const content = halfCompressible(size);
    const wrong: string[][] = [];
    for (const names of choices(Object.keys(FAULTS), 3)) {
      const faults = names.map((name) => FAULTS[name]);
      const result = await outcome(content, faults);
      if (result === 'wrong' || (result === 'refused' && names.length < 2)) wrong.push(names);
    }
    expect(wrong).toEqual([]);
  },
);

test('refuses a server that answers every request with one part', async () => {
  const part: Fault = (answer, { content }) => replace(answer, answerFor(content, 'bytes=0-999'));
  expect(await outcome(noise(5000), [part, hide('content-range')])).toBe('refused');
});

test("leaves out the caller's own Range header", async () => {
  const faults = [FAULTS['says 200 for a range'], hide('content-range')];
  expect(await outcome(noise(300_000), faults, { range: 'bytes=0-99' })).toBe('whole');
});

test('notices a download that breaks off where only the connection marks the end', async () => {
  const content = noise(5000);
  const { url } = await serve(content, (_, { request }) => {
    if (request.method === 'HEAD') return;
    request.socket.end(Buffer.concat([Buffer.from('HTTP/1.0 200 OK\r\n\r\n'), content.subarray(0, 900)]));
    return 'handled';
  });
  await expect(http(url).open()).rejects.toMatchObject({ code: 'TRUNCATED', expected: 5000, actual: 900 });
});

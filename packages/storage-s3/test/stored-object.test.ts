import { gzipSync } from 'node:zlib';
import { type Storage, ZipError } from '@zipwright/core';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../test/support/data.js';
import type { Call, Reply } from './support/proxy.js';
import { startStore } from './support/store.js';

type Fault = (reply: Reply, call: Call) => unknown;

const withBody = (reply: Reply, body: Uint8Array) => {
  reply.body = body;
  reply.headers['content-length'] = `${body.length}`;
};
const hideRange: Fault = ({ headers }) => delete headers['content-range'];
const say200: Fault = (reply) => (reply.status = 200);
const noTotal: Fault = ({ headers }) => {
  if (headers['content-range']) headers['content-range'] = headers['content-range'].replace(/\d+$/, '*');
};
const shorten: Fault = (reply, { operation }) =>
  operation === 'get' && withBody(reply, reply.body.subarray(0, 99));
const emptyHead: Fault = (reply, { operation }) => operation === 'head' && withBody(reply, new Uint8Array());
const gzip: Fault = (reply, { operation }) => {
  if (operation !== 'get') return;
  withBody(reply, gzipSync(reply.body));
  reply.headers['content-encoding'] = 'gzip';
};
/** What a browser shows of an object that was stored compressed. */
const decode: Fault = (reply, { operation }) =>
  operation === 'get' && withBody(reply, Buffer.concat([reply.body, reply.body]));

async function outcome(storage: Storage, content: Uint8Array): Promise<string> {
  try {
    const source = await storage.open();
    return Buffer.compare(await source.read(0, source.size), content) === 0 ? 'whole' : 'wrong';
  } catch (error) {
    if (error instanceof ZipError) return 'refused';
    throw error;
  }
}

describe('a part is never taken for the whole', () => {
  test.for<[string, Fault[], string]>([
    ['hides Content-Range', [hideRange], 'whole'],
    ['gives no total', [noTotal], 'whole'],
    ['says 200 for a range', [say200], 'whole'],
    ['says 200 and hides Content-Range', [say200, hideRange], 'whole'],
    ['is cut short', [shorten], 'refused'],
    ['is cut short and hides Content-Range', [shorten, hideRange], 'refused'],
    ['is cut short and looks whole', [shorten, hideRange, say200], 'refused'],
    ['hides Content-Range, and HEAD says 0', [hideRange, emptyHead], 'refused'],
    ['is compressed on the way', [gzip], 'refused'],
    ['is compressed and looks whole', [gzip, hideRange, say200], 'refused'],
    ['is decoded on the way', [decode], 'refused'],
    ['is decoded and hides Content-Range', [decode, hideRange], 'refused'],
  ])('when the reply %s', async ([, faults, expected]) => {
    const { store, proxy, storage } = await startStore({}, { maxAttempts: 1 });
    proxy.reset(async (call) => {
      const reply = await call.forward();
      for (const fault of faults) fault(reply, call);
      return reply;
    });
    for (const content of [noise(5000), noise(1 << 17), noise(300_000)]) {
      store.put('a.zip', content);
      expect(await outcome(storage(), content), `${content.length} bytes`).toBe(expected);
    }
  });

  test('when the object is replaced between its last bytes and its size', async () => {
    const { store, proxy, storage } = await startStore();
    store.put('a.zip', noise(300_000));
    proxy.reset(async (call) => {
      const reply = await call.forward();
      hideRange(reply, call);
      store.put('a.zip', new Uint8Array(200_000));
      return reply;
    });
    await expect(storage().open()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
  });
});

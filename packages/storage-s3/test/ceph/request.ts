import { inspect } from 'node:util';
import { ZipEditor, ZipReader } from '@zipwright/core';
import { expect, test, vi } from 'vitest';
import { noise, sha256 } from '../../../../test/support/data.js';
import { archiveOf, clientFor, MIB, type Site, site, VERSIONED, write } from '../support/cluster.js';
import { listings } from '../support/cross-checks.js';
import { type Interceptor, refusal } from '../support/proxy.js';

const content = noise(5 * MIB);

const FAULTS: Record<string, Interceptor> = {
  throttling: () => refusal(503, 'SlowDown'),
  'a reset connection': ({ response }) => response.destroy() && 'handled',
  'a lost reply': async ({ forward, response }) => (await forward()) && response.destroy() && 'handled',
  'a reply cut short': async ({ forward, response }) => {
    const { status, headers, body } = await forward();
    response.writeHead(status, { ...headers, 'content-length': body.length || headers['content-length'] });
    response.write(body.subarray(0, body.length >> 1), () => response.destroy());
    return 'handled';
  },
  'an error under status 200': () => refusal(200, 'InternalError'),
  'the same with a line end': () => {
    const reply = refusal(200, 'InternalError');
    return { ...reply, body: Buffer.from(`  ${reply.body}\n`) };
  },
  'an empty reply of status 200': () => ({ status: 200, headers: {}, body: new Uint8Array() }),
};

/** Replaces the last entry. In a large archive that takes every kind of request but a PUT. */
async function edit(object: Site, options = {}): Promise<void> {
  await using editor = await ZipEditor.open(object.storage(options));
  await editor.add('note', 'new');
  await editor.commit();
}

const shown = (value: unknown) => inspect(value, { depth: 20, showHidden: true }) + JSON.stringify(value);

export function faultSuite(): void {
  test.for(Object.keys(FAULTS))('an edit gets past %s in each kind of request', async (name) => {
    const editOf = async (size: number) => {
      const kept = content.subarray(0, size);
      const object = await site(await archiveOf({ kept, note: 'old' }), { bucket: VERSIONED });
      object.proxy.reset((call) => (call.nth === 1 ? FAULTS[name](call) : undefined));
      await edit(object);
      expect(object.proxy.operations()).toContain(size > MIB ? 'copy' : 'put');
      expect(listings(await object.saved())).toEqual([
        [
          ['kept', sha256(kept)],
          ['note', sha256(Buffer.from('new'))],
        ],
      ]);
    };
    await Promise.all([1000, content.length].map(editOf));
  });

  test.for([
    ['copy', refusal(503, 'SlowDown'), /throttled/],
    ['part', refusal(403, 'AccessDenied'), /access is denied/],
    ['part', refusal(404, 'NoSuchUpload'), /aborted the upload/],
    ['complete', refusal(200, 'InternalError'), /InternalError/],
  ] as const)(
    'a %s that keeps failing leaves the old object and no upload (%#)',
    async ([failing, reply, message]) => {
      const archive = await archiveOf({ content, note: 'old' });
      const object = await site(archive, { bucket: VERSIONED });
      object.proxy.reset(({ operation }) => (operation === failing ? reply : undefined));
      await expect(edit(object)).rejects.toMatchObject({
        name: 'ZipError',
        code: 'IO_ERROR',
        message: expect.stringMatching(message),
      });
      expect(sha256(await object.bytes())).toBe(sha256(archive));
      await object.expectNoUpload();
    },
  );

  test.for<[string, Interceptor]>([
    ['headers', () => 'handled'],
    [
      'a body',
      async ({ forward, response }) => {
        const { status, headers, body } = await forward();
        response.writeHead(status, headers).write(body.subarray(0, 9));
        return 'handled';
      },
    ],
  ])('silence instead of %s is tried again, and then a time-out', async ([, stall]) => {
    const { storage, proxy, client } = await site(noise(1000), { config: { maxAttempts: 2 } });
    const send = vi.spyOn(client, 'send');
    proxy.reset(stall);
    await expect(storage({ timeout: 200 }).open()).rejects.toMatchObject({ code: 'TIMEOUT' });
    expect(send).toHaveBeenCalledTimes(2);
    await vi.waitFor(() => expect(proxy.open).toBe(0), 30_000);
  });

  test('a write whose outcome cannot be learnt says so', async () => {
    const { storage, proxy } = await site();
    proxy.reset(FAULTS['a lost reply']);
    await expect(write(storage(), { a: 'a' })).rejects.toMatchObject({
      code: 'IO_ERROR',
      message: expect.stringContaining('may have landed'),
    });
  });

  test.for([10, 9 * MIB])(
    'writing %d bytes into an absent bucket names the bucket as the fault',
    async (size) => {
      const writing = write((await site()).storage({ bucket: 'absent' }), { a: noise(size) });
      await expect(writing).rejects.toMatchObject({
        code: 'NOT_FOUND',
        message: expect.stringContaining('bucket that does not exist'),
      });
    },
  );

  test('wrong credentials are denied access, at the first request', async () => {
    const { storage, proxy } = await site(noise(9));
    const client = clientFor(proxy.endpoint, {
      credentials: { accessKeyId: 'tester', secretAccessKey: 'wrong' },
    });
    const denied = { code: 'IO_ERROR', actual: 403, message: expect.stringContaining('access is denied') };
    await expect(ZipEditor.open(storage({ client }))).rejects.toMatchObject(denied);
    await expect(write(storage({ client }), { a: 'a' })).rejects.toMatchObject(denied);
    expect(proxy.operations()).toEqual(['get', 'put']);
    client.destroy();
  });

  test('no key or token shows in an error that quotes the request, or in what a program holds', async () => {
    const object = await site();
    const customerKey = Buffer.from('s3cret'.padEnd(32, '!'));
    await write(object.storage({ customerKey }), { a: 'a' });
    await using editor = await ZipEditor.open(object.storage({ customerKey }));
    const credentials = { accessKeyId: 'tester', secretAccessKey: 's3cret', sessionToken: 's3cret-token' };
    const client = clientFor(object.proxy.endpoint, { credentials });
    object.proxy.reset(({ headers }) =>
      refusal(403, 'SignatureDoesNotMatch', `<CanonicalRequest>${Object.values(headers)}</CanonicalRequest>`),
    );
    const storage = object.storage({ client, customerKey });
    const error = await ZipReader.open(storage).catch((failure) => failure);
    expect(error).toMatchObject({ code: 'IO_ERROR', cause: { name: 'SignatureDoesNotMatch' } });
    expect(shown([error, storage, editor])).not.toMatch(/s3cret|czNjcmV0|73 33 63 72|secretAccessKey/);
    client.destroy();
  });
}

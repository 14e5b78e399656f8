import { GetObjectAclCommand, GetObjectTaggingCommand } from '@aws-sdk/client-s3';
import { ZipEditor, ZipReader } from '@zipwright/core';
import { expect, test } from 'vitest';
import { KMS_KEY_ID, STORAGE_CLASS } from '../../../../scripts/ceph.mjs';
import { noise, sha256 } from '../../../../test/support/data.js';
import { archiveOf, direct, MIB, site, write } from '../support/cluster.js';
import { listings } from '../support/cross-checks.js';
import { refusal } from '../support/proxy.js';

async function addNote(storage): Promise<void> {
  await using editor = await ZipEditor.open(storage);
  await editor.add('note', 'hello');
  await editor.commit();
}

const listingWith = (content: Uint8Array) => [
  ['a', sha256(content)],
  ['note', sha256(Buffer.from('hello'))],
];

export function attributeSuite(): void {
  test.for([100, 9 * MIB])('are set on an archive of %d bytes, and an edit keeps them', async (size) => {
    const object = await site();
    const options = {
      contentType: 'application/epub+zip',
      contentDisposition: 'attachment; filename="a b.zip"',
      cacheControl: 'max-age=60',
      metadata: { owner: 'ada' },
      tags: { 'cost centre': 'a+b=c' },
      storageClass: STORAGE_CLASS,
      kmsKeyId: KMS_KEY_ID,
    };
    const check = async () => {
      expect(await object.head()).toMatchObject({
        ContentType: options.contentType,
        ContentDisposition: options.contentDisposition,
        CacheControl: options.cacheControl,
        StorageClass: STORAGE_CLASS,
        ServerSideEncryption: 'aws:kms',
        SSEKMSKeyId: KMS_KEY_ID,
      });
      expect((await object.head()).Metadata).toEqual(options.metadata);
      const { TagSet } = await direct.send(new GetObjectTaggingCommand(object.address));
      expect(TagSet).toEqual([{ Key: 'cost centre', Value: 'a+b=c' }]);
    };
    await write(object.storage(options), { a: noise(size) });
    await check();
    await addNote(object.storage());
    await check();
    expect(listings(await object.saved())).toEqual([listingWith(noise(size))]);
  });

  test('that cannot be set after a commit cost a warning, not the commit', async () => {
    const object = await site();
    object.proxy.reset(({ operation }) => (operation === 'tags' ? refusal(403, 'AccessDenied') : undefined));
    const warnings: string[] = [];
    await write(
      object.storage({ tags: { a: 'b' } }),
      { a: noise(9 * MIB) },
      { onWarning: ({ code }) => warnings.push(code) },
    );
    expect(warnings).toEqual(['METADATA_REFUSED']);
    expect((await object.head()).ContentLength).toBeGreaterThan(9 * MIB);
  });

  test('that another tool stored in UTF-8 are kept in ASCII', async () => {
    const object = await site(await archiveOf({ a: 'a' }));
    const raw = Buffer.from('zoë').toString('latin1');
    object.proxy.reset(async ({ operation, forward }) => {
      if (operation !== 'head') return;
      const reply = await forward();
      return {
        ...reply,
        headers: {
          'content-disposition': `attachment; filename=${raw}`,
          'x-amz-meta-owner': raw,
          ...reply.headers,
        },
      };
    });
    await addNote(object.storage());
    expect(await object.head()).toMatchObject({
      ContentDisposition: 'attachment; filename=zo%C3%AB',
      Metadata: { owner: '=?UTF-8?B?em/Dqw==?=' },
    });
  });

  test('that an edit names are changed, and a new archive inherits none', async () => {
    const object = await site();
    const stored = {
      ContentType: 'a/b',
      ContentLanguage: 'de',
      Expires: new Date(2e12),
      Metadata: { old: '1' },
    };
    await object.put(await archiveOf({ a: 'a' }), stored);
    await addNote(object.storage({ metadata: { new: '2' }, acl: 'public-read' }));
    expect(await object.head()).toEqual(expect.objectContaining({ ...stored, Metadata: { new: '2' } }));
    expect(JSON.stringify(await direct.send(new GetObjectAclCommand(object.address)))).toContain('AllUsers');
    await write(object.storage(), { a: 'a' });
    expect(await object.head()).toEqual(
      expect.objectContaining({ ContentType: 'application/zip', Metadata: {} }),
    );
  });

  test.for([100, 17 * MIB])("include a customer's key, with an archive of %d bytes", async (size) => {
    const object = await site();
    const customerKey = noise(32);
    await write(object.storage({ customerKey }), { a: noise(size) });
    await addNote(object.storage({ customerKey }));
    const path = await object.saved({ SSECustomerAlgorithm: 'AES256', SSECustomerKey: customerKey });
    expect(listings(path)).toEqual([listingWith(noise(size))]);
    await expect(ZipReader.open(object.storage())).rejects.toMatchObject({ code: 'IO_ERROR', actual: 400 });
  });
}

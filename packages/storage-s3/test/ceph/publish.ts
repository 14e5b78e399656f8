import { copyEntry, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { expect, test } from 'vitest';
import { noise, sha256 } from '../../../../test/support/data.js';
import { archiveOf, MIB, type Site, site, VERSIONED } from '../support/cluster.js';
import { listings } from '../support/cross-checks.js';
import { type Interceptor, refusal } from '../support/proxy.js';

const NAMES = ['ada', 'bo', 'cy', 'di', 'ed'];

/** Five editors add an entry each, and try again after a conflict. Gives the names that the archive ends with. */
async function race(object: Site): Promise<string[]> {
  const strategies = ['rewrite', 'in-place'] as const;
  const editors = await Promise.all(
    NAMES.map((_, at) => ZipEditor.open(object.storage(), { strategy: strategies[at % 2] })),
  );
  const run = async (editor: ZipEditor, at: number) => {
    await editor.add(NAMES[at], noise(1000 * (at + 1), at));
    while (editor.pending().length > 0) {
      await editor.commit().catch((error) => {
        expect(error).toMatchObject({ code: 'CONFLICT' });
        return editor.refresh();
      });
    }
    await editor.close();
  };
  await Promise.all(editors.map(run));
  await object.expectNoUpload();
  // Python checks every entry's CRC.
  return listings(await object.saved())[0]
    .map(([name]) => name)
    .filter((name) => name !== 'base')
    .sort();
}

/** Honours `If-Match` on the completion of an upload, as Amazon documents and Ceph does not. */
function likeAmazon(object: Site): Interceptor {
  let turn: Promise<unknown> = Promise.resolve();
  return ({ operation, headers, forward }) => {
    if (operation !== 'complete') return;
    const reply = turn.then(async () =>
      (await object.head()).ETag.includes(headers['if-match'])
        ? forward()
        : refusal(412, 'PreconditionFailed'),
    );
    turn = reply;
    return reply;
  };
}

async function commitNote(object: Site, strategy: 'rewrite' | 'in-place', intercept: Interceptor) {
  await using editor = await ZipEditor.open(object.storage(), { strategy });
  await editor.add('note', 'hello');
  object.proxy.reset(intercept);
  return await editor.commit().then(
    () => 'committed',
    (error) => error.code,
  );
}

export function rivalSuite(): void {
  test.for(['a small archive', 'no archive yet'])('five editors of %s lose nothing', async (start) => {
    const object = await site(
      start === 'a small archive' ? await archiveOf({ base: noise(300_000) }) : undefined,
    );
    expect(await race(object)).toEqual(NAMES);
  });

  test('five editors of a large archive lose nothing where conditions are honoured', async () => {
    const object = await site(await archiveOf({ base: noise(6 * MIB) }), { bucket: VERSIONED });
    object.proxy.reset(likeAmazon(object));
    expect(await race(object)).toEqual(NAMES);
  });

  test('five editors of a large archive leave it whole where conditions are ignored', async () => {
    expect((await race(await site(await archiveOf({ base: noise(6 * MIB) })))).length).toBeGreaterThan(0);
  });

  const version = (seed: number, size = 6 * MIB) => archiveOf({ gone: 'x', base: noise(size, seed) });

  test.for([
    ['rewrite', 'head', 'replaces'],
    ['rewrite', 'copy', 'replaces'],
    ['in-place', 'copy', 'replaces'],
    ['in-place', 'copy', 'shortens'],
    ['in-place', 'copy', 'removes'],
    ['in-place', 'part', 'replaces'],
  ] as const)(
    'a commit (%s) fails if before its %s a rival %s the archive',
    async ([strategy, moment, deed]) => {
      const object = await site(await version(1));
      const rival = await version(2, deed === 'shortens' ? 100 : undefined);
      const outcome = await commitNote(object, strategy, async ({ operation, nth }) => {
        if (operation === moment && nth === 1)
          await (deed === 'removes' ? object.remove() : object.put(rival));
      });
      expect(outcome).toBe('CONFLICT');
      await object.expectNoUpload();
      expect(await object.bytes().then(sha256, ({ name }) => name)).toBe(
        deed === 'removes' ? 'NoSuchKey' : sha256(rival),
      );
    },
  );

  test('a commit fails as a conflict when a rival gets in before it downloads a piece', async () => {
    for (const change of [(editor) => editor.remove('gone'), (editor) => editor.rename('base', 'renamed')]) {
      const object = await site(await version(1, MIB));
      await using editor = await ZipEditor.open(object.storage());
      await change(editor);
      object.proxy.reset(async ({ operation }) => void (operation === 'get' && (await object.put(noise(9)))));
      await expect(editor.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
    }
  });

  test('a commit fails if the archive was swapped during a copy and then put back', async () => {
    const [first, second] = await Promise.all([version(1), version(2)]);
    const object = await site(first);
    const outcome = await commitNote(object, 'in-place', async ({ operation, forward }) => {
      if (operation !== 'copy') return;
      await object.put(second);
      return forward().finally(() => object.put(first));
    });
    expect([outcome, sha256(await object.bytes())]).toEqual(['CONFLICT', sha256(first)]);
  });

  test('a commit copies the right version if a newer one came and was deleted again', async () => {
    const object = await site(await version(1), { bucket: VERSIONED });
    const outcome = await commitNote(object, 'in-place', async ({ operation, forward }) => {
      if (operation !== 'copy') return;
      const { VersionId } = await object.put(await version(2));
      return forward().finally(() => object.remove({ VersionId }));
    });
    expect(outcome).toBe('committed');
    expect(listings(await object.saved())[0][1]).toEqual(['base', sha256(noise(6 * MIB, 1))]);
  });

  test('a commit checks the version again before it repeats its last request', async () => {
    const object = await site(await version(1), { bucket: VERSIONED });
    const outcome = await commitNote(object, 'in-place', async ({ operation, nth }) => {
      if (operation !== 'complete' || nth > 1) return;
      await object.put(noise(9));
      return refusal(503, 'SlowDown');
    });
    expect([outcome, await object.bytes()]).toEqual(['CONFLICT', noise(9)]);
  });

  test.for([
    [
      'wants quotes around the tag',
      'committed',
      (tag) => (tag?.[0] === '"' ? undefined : refusal(412, 'PreconditionFailed')),
    ],
    ['knows no conditions', 'committed', (tag) => tag && refusal(501, 'NotImplemented')],
    ['reports a race', 'CONFLICT', () => refusal(409, 'ConditionalRequestConflict')],
    ['reports a mismatch late in its reply', 'CONFLICT', () => refusal(200, 'PreconditionFailed')],
  ] as const)('a commit on a server that %s ends as %s', async ([, expected, answer]) => {
    const object = await site(await version(1), { bucket: VERSIONED });
    const intercept: Interceptor = ({ operation, headers }) =>
      operation === 'complete' ? answer(headers['if-match']) : undefined;
    expect(await commitNote(object, 'in-place', intercept)).toBe(expected);
    await object.expectNoUpload();
  });

  test('a copy from another archive fails if that changes meanwhile', async () => {
    const origin = await site(await version(1));
    const target = await site();
    await using reader = await ZipReader.open(origin.storage({ client: target.client }));
    const writer = await ZipWriter.create(target.storage());
    await copyEntry(writer, reader, 'base');
    await origin.put(await version(2));
    await expect(writer.close()).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
    await expect(target.head()).rejects.toMatchObject({ name: 'NotFound' });
  });
}

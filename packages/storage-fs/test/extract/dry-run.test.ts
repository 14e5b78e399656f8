import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { extractAll, previewExtract } from '@zipwright/storage-fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plugins, written } from '../../../../test/support/archives.js';
import { forge, openForward, openSeekable } from '../support/forged.js';
import { plant, survey } from '../support/trees.js';

const OLD = {
  'out/old': 'old',
  'out/dir/': '',
  'out/in': '-> dir',
  'out/away': '-> ../outside',
  'outside/': '',
};

/** The preview and the real run on one folder, each as its failures and the number of things that it writes. */
async function bothOutcomes(open, out, { goesOn, ...options } = {}) {
  const outcomes = [];
  for (const call of [previewExtract, extractAll]) {
    const failures = [];
    const onError = goesOn && (({ code }, { name }) => failures.push(`${name} ${code}`));
    const result = await call(await open(), out, { ...options, onError }).catch(({ code, entry }) => {
      if (!goesOn) failures.push(`${entry} ${code}`);
    });
    const made = Array.isArray(result)
      ? result.filter(({ type, action }) => type !== 'directory' && action !== 'skip').length
      : result && result.files + result.symlinks;
    outcomes.push({ failures, made: failures.length ? undefined : made });
  }
  return outcomes;
}

test.for([openSeekable, openForward])(
  'a dry run refuses what the real run refuses, over odd names, links and what is in the way, by %o',
  async (open) => {
    const segment = fc.constantFrom(
      'a',
      'A',
      'b',
      'old',
      'dir',
      'in',
      'away',
      'caf\u00e9',
      'cafe\u0301',
      'n'.repeat(300),
    );
    const name = fc.array(segment, { minLength: 1, maxLength: 2 }).map((segments) => segments.join('/'));
    const entry = fc.oneof(
      fc.tuple(name, fc.constantFrom('text', '', '-> a', '-> ..', '-> b/..', '-> away', '-> a/x', '-> /etc')),
      name.map((folder) => [`${folder}/`]),
    );
    const choices = fc.record({
      symlinks: fc.constantFrom('safe', 'safe', 'any', 'skip', 'text'),
      existing: fc.constantFrom('error', 'skip', 'overwrite', () => 'overwrite'),
      followExistingSymlinks: fc.boolean(),
      flatten: fc.constantFrom(false, false, true),
      goesOn: fc.boolean(),
    });
    const codes = new Set();
    const property = fc.asyncProperty(
      fc.array(entry, { minLength: 2, maxLength: 7 }),
      choices,
      async (entries, options) => {
        const [dry, real] = await bothOutcomes(() => open(forge(entries)), join(plant(OLD), 'out'), options);
        expect(dry).toEqual(real);
        for (const failure of real.failures) codes.add(failure.split(' ').at(-1));
      },
    );
    await fc.assert(property, { seed: 23, numRuns: +(process.env.ZIPWRIGHT_DRY_RUNS ?? 150) });
    expect([...codes].sort()).toEqual(['DUPLICATE_NAME', 'FILE_EXISTS', 'IO_ERROR', 'UNSAFE_NAME']);
  },
);

test.for([openSeekable, openForward])(
  'it refuses a wrong password and a missing codec, by %o',
  async (open) => {
    const locked = await written((writer) => writer.add('a', 'A'), { password: 'right' });
    const odd = await written((writer) => writer.add('a', 'A', { raw: { method: 77, crc32: 0, size: 9 } }));
    for (const [bytes, password, failures] of [
      [locked, 'right', []],
      [locked, 'wrong', ['a WRONG_PASSWORD']],
      [locked, undefined, ['a PASSWORD_REQUIRED']],
      [odd, undefined, ['a UNSUPPORTED_METHOD']],
    ]) {
      const outcomes = await bothOutcomes(() => open(bytes, plugins), plant({}), { password });
      expect(outcomes.map((outcome) => outcome.failures)).toEqual([failures, failures]);
    }
  },
);

test('it refuses a destination that is a file, or may not be written to', async () => {
  const root = plant({ file: 'x', 'locked/': '' });
  chmodSync(root, 0o755);
  chmodSync(join(root, 'locked'), 0o555);
  for (const out of ['file', 'file/below', 'locked', 'locked/below']) {
    const [dry, real] = await bothOutcomes(() => openSeekable(forge([['a', 'A']])), join(root, out));
    expect(dry).toEqual(real);
  }
  expect(survey(root).file).toBe('x');
});

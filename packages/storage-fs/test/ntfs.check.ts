// Real NTFS, in an image that ntfs-3g mounts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext, test } from 'vitest';
import { findTool, needTools } from '../../../test/support/tools.js';
import { inNamespace } from './support/namespaces.js';
import { plant } from './support/trees.js';

/** Runs shell commands while a new disk is mounted at `one`, and gives the folder around that. */
function onNtfs(context: TestContext, mount: string, commands: string): string {
  needTools(context, 'mkntfs', 'ntfs-3g', 'lowntfs-3g');
  const cwd = plant({ 'one/': '' });
  inNamespace(
    context,
    cwd,
    `truncate -s 1G image; ${findTool('mkntfs')} -FQq image; ${mount} image one\n${commands}`,
  );
  return cwd;
}

const DISK_TESTS = [
  'add/add-path',
  'compare/diff',
  'extract/extract',
  'extract/dry-run',
  'extract/options',
  'extract/names',
  'file/storage',
  'file/commit',
  'file/handle',
  'file/journal',
  'file/lock',
  'overlay/overlay',
  'sync',
].map((name) => join(import.meta.dirname, `${name}.test.ts`));

/** The titles of tests whose own set-up or expectation cannot hold on this disk. */
const NOT_ON_NTFS = [
  // It plants a name that is not Unicode.
  'an archive would change is refused, unless it is excluded .2.',
  // FUSE lists a removed file as .fuse_hidden for as long as it is open.
  'during a commit, readers get the old bytes',
];
/** Under ignore_case, the driver lists all names in lower case. */
const NOT_IN_LOWER_CASE = [
  '(site|[.]) with [{][}]',
  'site with . exclude: . .site/js/',
  'an excluded folder is not entered',
  'a filter can ignore case',
  'nameToPath says, with . rename: .Function',
];

test.for([
  ['ntfs-3g -o permissions', NOT_ON_NTFS],
  ['lowntfs-3g -o permissions,ignore_case', [...NOT_ON_NTFS, ...NOT_IN_LOWER_CASE]],
] as const)('the disk tests pass under %s', ([mount, leftOut], context) => {
  const root = join(import.meta.dirname, '../../..');
  const vitest = `"$NODE" node_modules/vitest/vitest.mjs run --maxWorkers 1 -t '^(?!.*(${leftOut.join('|')}))'`;
  const reports = '--reporter dot --reporter json --outputFile "$here/report.json"';
  const files = DISK_TESTS.map((path) => `"${path}"`).join(' ');
  const cwd = onNtfs(
    context,
    mount,
    `here=$PWD; (cd "${root}"; TMPDIR="$here/one" ${vitest} ${reports} ${files})`,
  );
  const { numPassedTests, testResults } = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
  expect(testResults).toHaveLength(DISK_TESTS.length);
  expect(numPassedTests).toBeGreaterThan(300);
});

test('names that differ in case clash in a dry run as in the real one, and Unicode forms do not', (context) => {
  onNtfs(context, 'lowntfs-3g -o ignore_case', 'job folding');
});

test("a disk that refuses what Windows forbids takes every name under windowsNames: 'replace'", (context) => {
  onNtfs(context, 'ntfs-3g -o windows_names', 'job windowsNames');
});

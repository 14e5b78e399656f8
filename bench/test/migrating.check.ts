// Runs both sides of every recipe in docs/migrating.md. It lies here because the benchmark has the other libraries.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import * as zipJs from '@zip.js/zip.js';
import AdmZip from 'adm-zip';
import { ZipArchive } from 'archiver';
import extract from 'extract-zip';
import * as fflate from 'fflate';
import JSZip from 'jszip';
import { expect, test } from 'vitest';
import yauzl from 'yauzl';
import * as zipwright from 'zipwright';
import { scratch } from '../../test/support/scratch.js';

const FILES = {
  'a.txt': 'Alpha',
  'docs/b.xml': '<b/>',
  'docs/c.txt': 'Gamma',
  '.env': 'KEY=1',
  '.git/HEAD': 'main',
};
const ARCHIVE = zipwright.zipBytesSync({ 'a.txt': 'Alpha', 'docs/': '', 'docs/b.xml': '<b/>' });

const page = fs
  .readFileSync(join(import.meta.dirname, '../../docs/migrating.md'), 'utf8')
  .replace(/ +/g, ' ');
const recipes = page.split(/^## /m).flatMap((section) => {
  const library = section.slice(0, section.indexOf('\n'));
  return [...section.matchAll(/^\| ([^|`]+) \| `(.+)` \| `(.+)` \|$/gm)].map(([, task, theirs, ours]) => ({
    library,
    task,
    theirs,
    ours,
  }));
});

function setting() {
  const top = scratch();
  const [path, folder, out] = ['old.zip', 'folder', 'out'].map((name) => join(top, name));
  for (const [name, text] of Object.entries(FILES)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }
  fs.writeFileSync(path, ARCHIVE);
  return { path, folder, out, bytes: ARCHIVE.slice(), blob: new Blob([ARCHIVE]), promisify, Readable };
}

/** The value of the last statement. */
function evaluate(code: string, scope: object): Promise<unknown> {
  const statements = code.split('; ');
  const body = [...statements.slice(0, -1), `return ${statements.at(-1)}`].join(';');
  return new (async () => {}).constructor(...Object.keys(scope), body)(...Object.values(scope));
}

/** The variables that each section of the page defines, and how a recipe there is finished. */
const LIBRARIES = {
  JSZip: async ({ bytes }, writes) => ({ zip: writes ? new JSZip() : await JSZip.loadAsync(bytes) }),
  'adm-zip': ({ path }, writes) => ({ zip: writes ? new AdmZip() : new AdmZip(path) }),
  fflate: () => ({ ...fflate, default: undefined }),
  'zip.js': async ({ blob }) => ({
    TextReader: zipJs.TextReader,
    TextWriter: zipJs.TextWriter,
    entries: await new zipJs.ZipReader(new zipJs.BlobReader(blob)).getEntries(),
    zip: new zipJs.ZipWriter(new zipJs.BlobWriter()),
  }),
  'extract-zip': () => ({ extract }),
  async yauzl({ bytes }) {
    const zip = await promisify(yauzl.fromBuffer)(Buffer.from(bytes), { autoClose: false });
    const entries = [];
    await once(
      zip.on('entry', (entry) => entries.push(entry)),
      'end',
    );
    return { zip, entries };
  },
  archiver({ out }) {
    const archive = new ZipArchive();
    const closed = once(archive.pipe(fs.createWriteStream(out)), 'close');
    return { archive, finish: () => Promise.all([archive.finalize(), closed]) };
  },
};

async function entriesOf(archive) {
  await using reader = await zipwright.openZip(archive, { password: 'secret' });
  const describe = async (entry) => [entry.name, entry.encryption, await reader.text(entry)];
  return (await Promise.all([...reader.entries()].map(describe))).sort();
}

async function plain(value) {
  if (value instanceof Blob) return plain(await value.arrayBuffer());
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value);
    return bytes.toString('latin1', 0, 2) === 'PK' ? entriesOf(bytes) : `${bytes}`;
  }
  if (value?.pipe) return plain(await buffer(value.pipe(new PassThrough())));
  if (value instanceof ReadableStream) return plain(await buffer(value));
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  return Promise.all(Object.entries(value).map(async ([key, each]) => [key, await plain(each)]));
}

/** What a recipe has made: a new archive or folder, a changed archive, or else its value. */
async function outcome(value, { path, out }) {
  if (fs.statSync(out, { throwIfNoEntry: false })?.isDirectory())
    return entriesOf(zipwright.zipFolderSync(out, `${out}.zip`) ?? `${out}.zip`);
  if (fs.existsSync(out)) return entriesOf(out);
  return fs.readFileSync(path).equals(ARCHIVE) ? plain(value) : entriesOf(path);
}

test('the page has recipes for each library', () => {
  expect(new Set(recipes.map(({ library }) => library))).toEqual(new Set(Object.keys(LIBRARIES)));
  expect(recipes).toHaveLength(page.match(/^\| [A-Z].* \| `.*` \| `.*` \|$/gm).length);
});

test.for(recipes)('$library: $task', async ({ library, task, theirs, ours }) => {
  const before = setting();
  const { finish, default: _, ...names } = await LIBRARIES[library](before, task.startsWith('Write'));
  const theirValue = await evaluate(theirs, { ...before, ...names });
  await finish?.();

  const after = setting();
  await using reader = await zipwright.openZip(after.path);
  await using editor = await zipwright.editZip(after.path);
  const writer = library === 'archiver' ? await zipwright.createZip(after.out) : undefined;
  const ourValue = await evaluate(ours, { ...zipwright, ...after, reader, editor, writer });
  await writer?.close();

  const expected = await outcome(theirValue, before);
  expect(expected).toBeTruthy();
  expect(await outcome(ourValue, after)).toEqual(expected);
});

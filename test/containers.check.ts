// Books, documents, jars and APKs that are zipped again or edited, judged by the tools that read them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { editZip, unzipFile, zipFolder } from 'zipwright';
import { scratch } from './support/scratch.js';
import { findTool, needTools, run } from './support/tools.js';

function tree(files) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, 'in', name)), { recursive: true });
    writeFileSync(join(cwd, 'in', name), text);
  }
  return cwd;
}

const XML = `<x>${'y'.repeat(500)}</x>`;

test.for([
  ['word/document.xml', 'wordprocessingml'],
  ['xl/workbook.xml', 'spreadsheetml'],
  ['ppt/presentation.xml', 'presentationml'],
  ['mimetype', 'opendocument.text'],
])('libmagic knows a document with %s', async ([name, type], context) => {
  needTools(context, 'file');
  const shared = [
    '_rels/.rels',
    'customXml/item1.xml',
    'docProps/app.xml',
    'docProps/core.xml',
    '[Content_Types].xml',
  ];
  const content = name === 'mimetype' ? 'application/vnd.oasis.opendocument.text' : XML;
  const cwd = tree({ ...Object.fromEntries(shared.map((each) => [each, XML])), [name]: content });
  await zipFolder(join(cwd, 'in'), join(cwd, 'out'), { reproducible: true });
  expect(`${run('file', ['-b', '--mime-type', 'out'], { cwd })}`).toContain(type);
});

test('a book that is unzipped, zipped and edited passes epubcheck', async (context) => {
  needTools(context, 'epubcheck', 'java');
  const cwd = tree({ '1.txt': 'One\n\nText' });
  run(process.execPath, [join(import.meta.dirname, '../examples/epub.js'), 'a.epub', 'A', 'in/1.txt'], {
    cwd,
  });
  await unzipFile(join(cwd, 'a.epub'), join(cwd, 'parts'));
  await zipFolder(join(cwd, 'parts'), join(cwd, 'b.epub'), { folderEntries: false });
  await using editor = await editZip(join(cwd, 'b.epub'), { commit: 'auto' });
  await editor.add('mimetype', 'application/epub+zip');
  const check = ['-XX:TieredStopAtLevel=1', '-jar', findTool('epubcheck'), '--failonwarnings', 'b.epub'];
  expect(`${run('java', check, { cwd })}`).toContain('No errors');
});

test('JarInputStream finds the manifest of a reproducible jar', async (context) => {
  needTools(context, 'java');
  const cwd = tree({
    'A.txt': XML,
    'B.txt': XML,
    'META-INF/LICENSE': XML,
    'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\n',
  });
  await zipFolder(join(cwd, 'in'), join(cwd, 'a.jar'), { reproducible: true });
  const open = 'new java.util.jar.JarInputStream(new java.io.FileInputStream("a.jar"))';
  const main = `public static void main(String[] a) throws Exception { System.out.print(${open}.getManifest() != null); }`;
  writeFileSync(join(cwd, 'M.java'), `class M { ${main} }`);
  expect(`${run('java', ['M.java'], { cwd })}`).toBe('true');
});

test.for(['rewrite', 'in-place'])(
  'a signed APK stays aligned under %s, and can be signed again',
  async (strategy, context) => {
    needTools(context, 'zip', 'zipalign', 'apksigner', 'keytool', '7zz');
    const stored = Object.fromEntries(
      [1, 2, 3, 4, 5].map((count) => [`res/${'x'.repeat(count)}.png`, XML.slice(count)]),
    );
    const cwd = tree({
      'AndroidManifest.xml': XML,
      'a.json': XML,
      'lib/x86/a.so': XML,
      'resources.arsc': XML,
      ...stored,
    });
    run('zip', ['-qrD', '-n', '.png:.so:.arsc', '../raw.apk', '.'], { cwd: join(cwd, 'in') });
    run('zipalign', ['-p', '4', 'raw.apk', 'a.apk'], { cwd });
    run('keytool', '-genkeypair -keystore k -storepass secret -alias a -keyalg EC -dname CN=a'.split(' '), {
      cwd,
    });
    const sdk = ['--min-sdk-version', '24'];
    const sign = () =>
      run('apksigner', ['sign', '--ks', 'k', '--ks-pass', 'pass:secret', ...sdk, 'a.apk'], { cwd });
    if (strategy === 'in-place') sign();
    await using editor = await editZip(join(cwd, 'a.apk'), { strategy });
    for (const name of ['a.json', 'resources.arsc', 'new.txt'])
      await editor.add(name, name === 'new.txt' ? 'n' : `${XML}!`);
    await editor.remove('res/xx.png');
    await editor.commit();
    expect(editor.find('resources.arsc').method).toBe(0);
    run('zipalign', ['-c', '-p', '4', 'a.apk'], { cwd });
    expect(`${run('7zz', ['l', 'a.apk'], { cwd })}`).toContain('new.txt');
    sign();
    expect(readFileSync(join(cwd, 'a.apk')).includes('APK Sig Block 42')).toBe(true);
  },
);

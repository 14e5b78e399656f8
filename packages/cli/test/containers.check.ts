// Books, documents, jars and APKs that the command makes or edits, judged by the tools that read them.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findTool, needTools } from '../../../test/support/tools.js';
import { Desk } from './support/command.js';

const XML = `<x>${'y'.repeat(500)}</x>`;

function withParts(...names: string[]): Desk {
  return new Desk(Object.fromEntries(names.map((name) => [`in/${name}`, XML])));
}

test.for([
  ['word/document.xml', 'wordprocessingml'],
  ['mimetype', 'opendocument.text'],
])('libmagic knows a document with %s, and its reproducible copy', ([name, type], context) => {
  needTools(context, 'file');
  const desk = withParts(
    '[Content_Types].xml',
    '_rels/.rels',
    'docProps/app.xml',
    'docProps/core.xml',
    'META-INF/a.xml',
    name,
  );
  if (name === 'mimetype') desk.write('in/mimetype', 'application/vnd.oasis.opendocument.text');
  desk.ok('create made -C in .');
  desk.ok('merge copied made --reproducible --align-stored 64');
  for (const archive of ['made', 'copied'])
    expect(desk.tool('file', `-b --mime-type ${archive}`)).toContain(type);
});

test('a book that is extracted, zipped and edited passes epubcheck', (context) => {
  needTools(context, 'epubcheck', 'java');
  const desk = new Desk({ '1.txt': 'One\n\nText' });
  desk.tool(process.execPath, [
    join(import.meta.dirname, '../../../examples/epub.js'),
    'a.epub',
    'A',
    '1.txt',
  ]);
  desk.ok('extract a.epub -d in');
  desk.ok('create b.epub -C in . --reproducible --align-stored 64');
  desk.ok('add b.epub -C in mimetype');
  const check = ['-XX:TieredStopAtLevel=1', '-jar', findTool('epubcheck'), '--failonwarnings', 'b.epub'];
  expect(desk.tool('java', check)).toContain('No errors');
});

test('JarInputStream finds the manifest of a reproducible jar, made or merged', (context) => {
  needTools(context, 'java');
  const desk = withParts('A.txt', 'B.txt', 'META-INF/LICENSE');
  desk.ok('create parts.zip -C in .');
  desk.write('in/META-INF/MANIFEST.MF', 'Manifest-Version: 1.0\n');
  desk.ok('create a.jar -C in . --reproducible');
  desk.ok('merge b.jar parts.zip a.jar --reproducible --quiet');
  const open = 'new java.util.jar.JarInputStream(new java.io.FileInputStream(name))';
  const body = `for (String name : names) System.out.print(${open}.getManifest() != null);`;
  desk.write('M.java', `class M { public static void main(String[] names) throws Exception { ${body} } }`);
  expect(desk.tool('java', 'M.java a.jar b.jar')).toBe('truetrue');
});

test('an APK is aligned when it is made, and stays so through signing and edits', (context) => {
  needTools(context, 'zipalign', 'apksigner', 'keytool', '7zz');
  const desk = withParts('AndroidManifest.xml', 'a.json', 'res/x.png', 'res/xx.png', 'resources.arsc');
  desk.tool('keytool', '-genkeypair -keystore keys -storepass secret -alias a -keyalg EC -dname CN=a');
  desk.ok('create a.apk -C in . --no-folder-entries --store *.png --store *.arsc --align-stored 4');
  for (const [name, flag] of [
    ['b.json', '--in-place'],
    ['c.json', ''],
  ]) {
    desk.tool('zipalign', '-c 4 a.apk');
    desk.tool('apksigner', 'sign --ks keys --ks-pass pass:secret --min-sdk-version 24 a.apk');
    desk.write(`in/${name}`, '{}');
    desk.write('in/resources.arsc', `${XML}${name}!`);
    expect(desk.run(`add a.apk -C in ${name} resources.arsc ${flag}`).status).toBe(0);
    expect(desk.tool('7zz', 'l a.apk')).toContain(name);
  }
  desk.tool('zipalign', '-c 4 a.apk');
  expect(desk.json('list a.apk resources.arsc')).toMatchObject([{ method: 'store' }]);
});

test('a merge starts with the mimetype of a book that is not its first source', () => {
  const desk = new Desk({ mimetype: 'application/epub+zip', 'META-INF/container.xml': '', extra: '' });
  desk.ok('create book.epub mimetype META-INF');
  desk.ok('create extra.zip extra');
  desk.ok('merge both.epub extra.zip book.epub');
  expect(desk.read('both.epub').toString('latin1', 30, 58)).toBe('mimetypeapplication/epub+zip');
});

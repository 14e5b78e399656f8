import { beforeEach, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { needTools } from '../../../../test/support/tools.js';
import { join, le, rawZip } from '../../../core/test/support/raw-zip.js';
import { Desk } from '../support/command.js';
import { withSampleToEdit } from '../support/samples.js';

beforeEach((context) => needTools(context, 'zip', 'unzip', '7zz'));

test('merge makes a new archive or extends one, and the later entry wins', () => {
  const desk = withSampleToEdit();
  desk.tool('zip', 'b.zip one four');
  for (const line of ['merge new.zip a.zip b.zip', 'merge a.zip b.zip']) {
    const archive = line.split(' ')[1];
    expect(desk.run(line)).toMatchObject({ status: 0, err: expect.stringContaining('warning') });
    expect(desk.tool('unzip', `-p ${archive}`)).toBe('newersecondthirdfourth');
    expect(desk.tool('unzip', `-z ${archive}`)).toContain('Note');
  }
});

test('merge joins and splits', () => {
  const desk = new Desk({ n: noise(200_000) });
  desk.tool('zip', '-s 64k set.zip n');
  desk.ok('merge joined.zip set.zip');
  desk.tool('unzip', '-t joined.zip');
  desk.ok('merge again.zip joined.zip --split 100k');
  expect(desk.files()).toContain('again.z01');
  desk.tool('7zz', 't again.zip');
});

test('merge encrypts, changes the password and decrypts', () => {
  const desk = withSampleToEdit();
  desk.ok('merge aes.zip a.zip --password one');
  expect(desk.tool('7zz', 'x -so -pone aes.zip d/two')).toBe('second');
  desk.ok('merge weak.zip aes.zip --source-password one --password two --encrypt zipcrypto');
  expect(desk.tool('unzip', '-P two -p weak.zip d/two')).toBe('second');
  desk.ok('merge plain.zip weak.zip --password two --decrypt');
  expect(desk.tool('unzip', '-p plain.zip')).toBe('firstsecondthird');
});

test("merge and repair tell that an APK's signature is lost", () => {
  const beforeDirectory = join(le('8', 124), new Uint8Array(100), le('8', 124), 'APK Sig Block 42');
  const desk = new Desk({ 'a.apk': rawZip([{ name: 'a', content: 'a' }], { beforeDirectory }) });
  for (const line of [
    'merge m.apk a.apk --dry-run',
    'merge m.apk a.apk',
    'repair a.apk -o r.apk',
    'repair - -o p.apk',
  ]) {
    const outcome = desk.run(line, { input: desk.read('a.apk') });
    expect(outcome, line).toMatchObject({ status: 0, err: expect.stringContaining('sign it again') });
  }
});

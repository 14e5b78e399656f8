import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { needTools, run } from '../../../../test/support/tools.js';
import { Desk } from '../support/command.js';

test("the guess reaches the password of Info-ZIP's archive, and an edit keeps the names' bytes", (context) => {
  needTools(context, 'zip', 'iconv');
  const desk = new Desk({ новый: '' });
  const script = `old() { printf %s "$1" | iconv -f utf-8 -t cp866; }
    echo text > "$(old 'Договор поставки')" && LC_ALL=C zip -qm -P "$(old пароль)" a.zip "$(old 'Договор поставки')"`;
  run('sh', ['-c', script], { cwd: desk.folder });
  expect(desk.run('cat a.zip Договор* --password пароль')).toMatchObject({ status: 0, out: 'text\n' });
  expect(desk.run('add a.zip новый').status).toBe(0);
  expect(desk.run('list a.zip --tree').out).toBe('Договор поставки\nновый\n');
  expect(desk.read('a.zip').includes(iconv.encode('Договор поставки', 'cp866'))).toBe(true);
});

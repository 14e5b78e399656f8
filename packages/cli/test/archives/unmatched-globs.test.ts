import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

test('each glob that matches nothing is told once, by its flag', () => {
  const desk = new Desk({ 'd/a': '', 'd/b': '' });
  const told = (line: string): string[] => {
    const { status, err } = desk.run(line);
    expect(status).toBe(0);
    return err.replaceAll('zipwright: warning: Nothing matches ', '').trimEnd().split('\n');
  };
  const flags = `--include d --include i --exclude ${desk.path('d/b')} --exclude e --store s --mode m=755`;
  expect(told(`create a.zip d ${flags}`)).toEqual(['--include i', '--exclude e', '--store s', '--mode m']);
  expect(told('extract a.zip d -d out -x a e')).toEqual(['--exclude e']);
});

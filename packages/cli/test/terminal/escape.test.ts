import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

test('control characters never reach the output', () => {
  const desk = new Desk();
  const name = 'a\x1b[2J\n\x9b\u202e.txt';
  desk.rawZip('a.zip', [[name, 'content']], 'x\x1b]0;title\x07\r\ny');
  desk.damage('a.zip', 'content');
  for (const line of [
    'list a.zip',
    'list a.zip --tree',
    'test a.zip --json',
    'info a.zip',
    'comment a.zip',
    'extract a.zip',
    `--${name}`,
  ]) {
    const { out, err } = desk.run(line);
    expect(out + err).toMatch(/\\(x|u00)1b/);
    expect(out + err).toMatch(/^[\n -~]+$/);
  }
  expect(desk.json('list a.zip')[0].name).toBe(name);
});

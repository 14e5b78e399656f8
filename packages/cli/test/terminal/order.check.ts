import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

test('list sorts, in any form', () => {
  const desk = new Desk();
  desk.rawZip('a.zip', [
    ['b', '1'],
    ['c', '333'],
    ['a', '22'],
  ]);
  const order = (flags: string): string => desk.ok(`list a.zip --tree ${flags}`).out.replaceAll('\n', '');
  expect(['--sort name', '--sort size', '--sort size --reverse', '--reverse'].map(order)).toEqual([
    'abc',
    'cab',
    'bac',
    'acb',
  ]);
});

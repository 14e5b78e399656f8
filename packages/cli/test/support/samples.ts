import { Desk } from './command.js';

/** A folder that holds a.zip, with three files and a comment. */
export function withSample(): Desk {
  const desk = new Desk();
  desk.rawZip(
    'a.zip',
    [
      ['d/one.txt', 'first'],
      ['d/e/two.txt', 'second'],
      ['three.md', 'third'],
    ],
    'Note',
  );
  return desk;
}

/** The like, beside one file that is newer than its entry and one that has none. */
export function withSampleToEdit(): Desk {
  const desk = new Desk({ one: 'newer', four: 'fourth' });
  desk.rawZip(
    'a.zip',
    [
      ['one', 'first'],
      ['d/two', 'second'],
      ['d/three', 'third'],
    ],
    'Note',
  );
  return desk;
}

import { expect, test } from 'vitest';
import { Desk } from '../support/command.js';

/** Two sound archives around one that is not, beside a hidden file and a folder that the glob must pass over. */
function withDownloads(): Desk {
  const desk = new Desk({ 'in/2.zip': 'not an archive', 'in/._1.zip': 'junk', 'in/4.zip/file': '' });
  desk.rawZip('in/1.zip', [['p/a.jpg', 'first']]);
  desk.rawZip('in/3.zip', [['p/b.txt', 'second']]);
  return desk;
}

test('each archive that matches has its turn, and a bad one shows in the status', () => {
  const desk = withDownloads();
  expect(desk.fails(1, 'extract in/*.zip -d out')).toMatch(/^zipwright: in\/2\.zip: /);
  expect(desk.files('out')).toEqual(['p', 'p/a.jpg', 'p/b.txt']);
  desk.damage('in/1.zip', 'first');
  expect(desk.run('test */?.zip')).toMatchObject({
    status: 1,
    out: 'in/1.zip: 1 of 1 entry failed\nin/3.zip: 1 entry OK\n',
    err: expect.stringMatching(/^zipwright: in\/1\.zip: p\/a\.jpg: /),
  });
  expect(JSON.parse(desk.run('list in/*.zip --json').out)).toMatchObject([
    { archive: 'in/1.zip', name: 'p/a.jpg' },
    { archive: 'in/3.zip', name: 'p/b.txt' },
  ]);
});

test('a glob for entries must match in one of the archives', () => {
  const desk = withDownloads();
  expect(desk.ok('list in/[13].zip **/*.txt --tree').out).toBe('in/1.zip:\n\nin/3.zip:\np/\n└── b.txt\n');
  expect(desk.fails(1, 'test in/{1,3}.zip p/a.jpg absent')).toContain('No entry matches absent\n');
});

test("a file's own name is no glob, and a glob without a match is an error", () => {
  const desk = withDownloads();
  desk.rawZip('in/[1].zip', [['own', '']]);
  expect(desk.ok('list in/[1].zip --tree').out).toBe('own\n');
  expect(desk.fails(1, 'list *.zip')).toContain('No archive matches *.zip');
});

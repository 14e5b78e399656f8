// The first release gave `include` and `exclude` to picomatch, so its globs must go on meaning the same.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globMatcher, ZipWriter } from '@zipwright/core';
import { addPath } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import picomatch from 'picomatch';
import { expect, test } from 'vitest';
import { opened } from '../../../../test/support/archives.js';
import { scratch } from '../../../../test/support/scratch.js';

const ours = (glob) => globMatcher(glob, { groups: true, wholeName: true });
const theirs = (glob) => picomatch(glob, { dot: true, nonegate: true, windows: false });

const word = fc.constantFrom('a', 'b', 'ab', '.c', '1', '-');
const atom = fc.oneof(
  word,
  word,
  fc.constantFrom('*', '?', '[ab]', '[^a]', '[]a]', '[[:alpha:]]', '[[:word:]]', '{a,b1}', '[0-9]+'),
);
const joined = (part, maxLength, separator = '') =>
  fc.array(part, { minLength: 1, maxLength }).map((parts) => parts.join(separator));
const group = (inner) =>
  fc
    .tuple(fc.constantFrom(...'?*+@!'), joined(joined(inner, 2), 2, '|'))
    .map(([kind, body]) => `${kind}(${body})`);
const segment = joined(fc.oneof(atom, group(atom), group(fc.oneof(atom, group(word)))), 3);
const globs = joined(fc.oneof({ arbitrary: segment, weight: 5 }, fc.constant('**')), 2, '/');
const paths = joined(joined(fc.constantFrom('a', 'b', '.c', '1', '-', ']'), 3), 2, '/');

test('generated globs choose the folders that picomatch does', () => {
  let matches = 0;
  const property = fc.property(globs, fc.array(paths, { minLength: 40, maxLength: 40 }), (glob, names) => {
    fc.pre(!UNLIKE_GLOB.test(glob) && !/\\[+*]\\\(/.test(picomatch.makeRe(glob).source));
    const chosen = names.filter((name) => theirs(glob)(name));
    const matcher = ours(glob);
    expect(names.filter((name) => matcher(`${name}/`))).toEqual(chosen);
    matches += chosen.length;
  });
  fc.assert(property, { seed: 23, numRuns: +(process.env.ZIPWRIGHT_GLOBS ?? 600) });
  expect(matches).toBeGreaterThan(600);
});

/** What the generator can make of the first five kinds below. picomatch's own pattern shows the sixth. */
const UNLIKE_GLOB = /\(\?|\)\?|\*\/\*\*|[^/]\*\*|\*\*[^/]/;

test.for([
  ['a group may start with ?, where picomatch sees a RegExp', '@(?a)', 'ba', 'ours'],
  ['? after a group is one character, and no quantifier', '@(ab)?', 'ab', 'picomatch'],
  ['/** covers its folder after a star, as it does after a name', 'b*/**', 'b/', 'ours'],
  ['** crosses folders within a segment too', 'a**', 'ab/c', 'ours'],
  ['/** never matches a file', 'logs/**', 'logs', 'picomatch'],
  ['a group repeats, even where picomatch would fear backtracking', '+(a|aa)', 'aaa', 'ours'],
  ['no class matches a slash', 'a[[:punct:]]b', 'a/b', 'picomatch'],
  ['[!a] negates', '[!a]', 'b', 'ours'],
  ['a range holds all its numbers', '{1..12}', '11', 'ours'],
  ['a range has no negative numbers', 'f{-1..2}', 'f1', 'picomatch'],
  ['a range is no part of a list', 'f{1..2,9}', 'f1', 'picomatch'],
  ['a range of letters has no step', '{a..e..2}', 'a', 'picomatch'],
  ['a plus repeats a class, but no list', 'a.{pem,key}+', 'a.pem', 'picomatch'],
  ['!(a) matches no empty name', 'logs/**/!(a.log)', 'logs/', 'picomatch'],
  ['plain parentheses are ordinary', '* (1).jpg', 'a 1.jpg', 'picomatch'],
  ['a bar outside a group is ordinary', 'a|[b]', 'a', 'picomatch'],
  ['quotes are ordinary', '"a"*', 'ab', 'picomatch'],
  ['a backslash only escapes', '\\d*', '1', 'picomatch'],
  ['what looks like a group also matches its own characters', '*(1).jpg', 'a(1).jpg', 'ours'],
])('where the two differ: %s', ([, glob, name, only]) => {
  const answers = { ours: ours(glob)(name), picomatch: theirs(glob)(name.replace(/\/$/, '')) };
  expect(answers).toEqual({ ours: only === 'ours', picomatch: only === 'picomatch' });
});

test.for([
  [{ exclude: '*.+(pem|key)' }, 'f12 f13 f9 logs/ logs/a.log main.js x(1).js'],
  [{ exclude: 'server.!(pem)', include: 's*' }, 'server.pem'],
  [{ include: '!(*.*|logs|app)' }, 'f12 f13 f9'],
  [{ include: 'f{1..12}' }, 'f12 f9'],
  [{ include: '*(1).js' }, 'x(1).js'],
  [{ include: 'logs', exclude: 'logs/*' }, 'logs/'],
  [{ include: 'logs', exclude: 'logs/**/*' }, 'logs/'],
  [{ include: ['logs', 'main.js'], exclude: 'logs/**' }, 'main.js'],
  [{ include: ['logs', 'main.js'], exclude: 'logs/**/' }, 'main.js'],
  [{ include: ['logs', 'main.js'], exclude: '**/logs/**/' }, 'main.js'],
  [{ include: 'main.js', exclude: '**/outer' }, 'main.js'],
])('%j', async ([options, expected]) => {
  const cwd = scratch();
  for (const name of ['main.js', 'x(1).js', 'server.pem', 'server.key', 'logs/a.log', 'f9', 'f12', 'f13']) {
    const path = join(cwd, 'outer/app', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, '');
  }
  const store = memory();
  const writer = await ZipWriter.create(store);
  await addPath(writer, 'outer/app', { cwd, ...options });
  await writer.close();
  const names = [...(await opened(store.bytes())).entries()].map(({ name }) =>
    name.replace('outer/app/', ''),
  );
  expect(names.filter(Boolean).sort().join(' ')).toBe(expected);
});

test.for([
  ['{é..ë}1', 'ê1', true],
  ['[{a}]', ',', false],
])('%s and %s: both say %s', ([glob, name, expected]) => {
  expect([ours(glob)(name), theirs(glob)(name)]).toEqual([expected, expected]);
});

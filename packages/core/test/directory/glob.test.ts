import { globMatcher } from '@zipwright/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';

test.for([
  ['app/(admin)/**', ['app/(admin)/a', 'app/(admin)/'], ['app/admin/a']],
  ['* (1).jpg', ['photo (1).jpg'], ['photo 1.jpg']],
  ['app/[id]/*.ts', ['app/[id]/a.ts', 'app/i/a.ts'], ['app/id/a.ts']],
  ['build/', ['build/', 'build/a'], ['build', 'builder/a']],
  ['b*/', ['build/', 'build/a'], ['build']],
  ['**/*.{js,c{ss,sv}}', ['a.js', 'x/y/a.css', 'a.csv', 'a.js/b'], ['a.c', 'a.jsx']],
  ['{a}*', ['{a}b', 'ab'], ['{ab']],
  ['*.{js}', ['a.js'], ['a.ts']],
  ['\\{a}*', ['{a}b'], ['ab']],
  ['f{1..3}[[:alpha:]]', ['f2x'], ['f4x', 'f22']],
  ['[]a][[:punct:]][[:blank:]]', [']- ', 'a~\t'], ['b- ', 'aa ']],
  ['{08..11}', ['08', '10', '{08..11}'], ['8', '12']],
  ['*(1).jpg', ['a(1).jpg'], ['1.jpg', '.jpg']],
  ['[!a]?', ['b\u{1F600}'], ['ab', 'b/c']],
  ['[z-a]', ['[z-a]'], ['z']],
  ['\\*.txt', ['*.txt'], ['a.txt']],
  ['./caf\u00e9/*', ['cafe\u0301/a', './caf\u00e9//a', '/caf\u00e9\\a'], ['cafe/a']],
] as const)('%s', ([glob, chosen, others]) => {
  expect([...chosen, ...others].filter(globMatcher(glob))).toEqual(chosen);
});

test('case counts unless it is ignored', () => {
  const names = ['A.TXT', 'Docs/b'];
  expect(names.filter(globMatcher(['*.txt', 'docs']))).toEqual([]);
  expect(names.filter(globMatcher(['*.txt', 'docs'], { ignoreCase: true }))).toEqual(names);
});

test('wildcards agree with a regular expression', () => {
  const sources = {
    a: 'a',
    b: 'b',
    '/': '/',
    '?': '[^/]',
    '*': '[^/]*',
    '{a,bb}': '(?:a|bb)',
    '[!a]': '[^a/]',
  };
  const segment = fc.stringMatching(/^[ab]{1,4}$/);
  const name = fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => segments.join('/'));
  const tokens = fc.array(fc.constantFrom(...Object.keys(sources)), { minLength: 1, maxLength: 6 });
  const property = fc.property(tokens, name, (parts, given) => {
    fc.pre(!/\*\*|^\/|\/$|\/\//.test(parts.join('')));
    const pattern = new RegExp(`^${parts.map((part) => sources[part]).join('')}(?:/|$)`);
    expect(globMatcher(parts.join(''))(given)).toBe(pattern.test(given));
  });
  fc.assert(property, { seed: 13, numRuns: 2000 });
});

test('a glob on which a regular expression would never end is answered', () => {
  expect(globMatcher(`${'*-'.repeat(30)}.log`)('-'.repeat(60_000))).toBe(false);
  for (const glob of ['*(*(-|--))x*', '*!(*!(*-*x))y*'])
    expect(globMatcher(glob, { groups: true })('-'.repeat(60_000))).toBe(false);
});

test('a range of numbers holds exactly those', () => {
  const number = fc.nat(1500);
  const property = fc.property(number, number, number, (from, to, given) => {
    for (const each of [given, from, to, from + 1, to + 1, Math.abs(from - 1)]) {
      expect(globMatcher(`f{${from}..${to}}`)(`f${each}`)).toBe((each - from) * (each - to) <= 0);
    }
  });
  fc.assert(property, { seed: 23, numRuns: 200 });
});

test.for([
  ['*[\\[\\]]*', ['k[1].pem'], ['k1.pem']],
  ['a[a\\-c]1', ['a-1', 'ac1'], ['ab1']],
  ['v{1..5..2}', ['v1', 'v3', 'v5'], ['v2', 'v7']],
  ['v{10..1..4}', ['v10', 'v6', 'v2'], ['v1']],
])('%s reads as in a shell', ([glob, yes, no]) => {
  expect([...yes, ...no].filter(globMatcher(glob))).toEqual(yes);
});

test('a class of capitals matches in either case when case is ignored', () => {
  expect(globMatcher('[[:upper:]]??', { ignoreCase: true })('KEY')).toBe(true);
});

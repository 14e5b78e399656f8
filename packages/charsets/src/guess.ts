import type { Charset } from '@zipwright/core';
import * as costs from './costs.js';

/** By labels that `TextDecoder` knows too. As on the web, `euc-kr` stands for CP949. */
const CODE_PAGES: Record<string, costs.Cost> = {
  shift_jis: costs.japanese,
  gbk: costs.simplifiedChinese,
  big5: costs.traditionalChinese,
  'euc-kr': costs.korean,
  cp866: costs.cyrillicDos,
  cp1251: costs.cyrillicWindows,
};

/** The bits by which a code page must beat CP437, which the format prescribes. */
const MARGIN = 16;
/** The same for UTF-8 against the code page of the other names. */
const UTF8_MARGIN = 10;
/** More would only take longer. */
const MOST_WORDS = 1000;
const LONGEST_WORD = 1000;

/** A name that holds U+FFFD itself does not count, which spares an exception for each that is not UTF-8. */
function isUtf8(bytes: Uint8Array): boolean {
  return !new TextDecoder().decode(bytes).includes('\ufffd');
}

/** Each word once, since a folder's name is no better evidence for being repeated. */
function wordsIn(names: readonly Uint8Array[]): string[] {
  const words = new Set<string>();
  for (const name of names) {
    // No byte below 0x40 is the second half of a character.
    for (const word of Array.from(name, (byte) => String.fromCharCode(byte))
      .join('')
      .split(/[^\x40-\xff]+/)) {
      if (/[\x80-\xff]/.test(word) && word.length <= LONGEST_WORD) words.add(word);
      if (words.size === MOST_WORDS) return [...words];
    }
  }
  return [...words];
}

function total(cost: costs.Cost, words: readonly string[]): number {
  return words.reduce((bits, word) => bits + cost(word), 0);
}

export function guess(
  names: readonly Uint8Array[],
  loadCharset: (label: string) => Charset,
): (Charset & { readonly name: string }) | undefined {
  const legacy = names.filter((name) => !isUtf8(name));
  const words = wordsIn(legacy);
  const [best] = Object.entries(CODE_PAGES)
    .map(([name, cost]) => ({ name, bits: total(cost, words) }))
    .sort((a, b) => (a.bits < b.bits ? -1 : 1));
  if (best.bits + MARGIN > total(costs.western, words)) return;
  const charset = loadCharset(best.name);
  // Names with undecodable bytes could fall together, which in CP437 they never do.
  if (legacy.some((name) => charset.decode(name).includes('\ufffd'))) return;
  // Another tool may have added names in UTF-8, but a short name can also be valid as that by chance.
  const isLikelierUtf8 = (bytes: Uint8Array): boolean =>
    isUtf8(bytes) &&
    total(costs.utf8, wordsIn([bytes])) + UTF8_MARGIN < total(CODE_PAGES[best.name], wordsIn([bytes]));
  return {
    ...charset,
    name: best.name,
    decode: (bytes) => (isLikelierUtf8(bytes) ? new TextDecoder().decode(bytes) : charset.decode(bytes)),
  };
}

// How unlikely a word is in each code page, in bits. The figures are rough: they follow from how many characters a
// block has, and how much of everyday text it makes up. A word is given as one character for each byte.

/** The cost of a word. It is infinite if the code page cannot hold such bytes. */
export type Cost = (word: string) => number;

const ASCII = 5;

function isAsciiLetter(character: string): boolean {
  return /^[A-Za-z]$/.test(character);
}

/** `priceOf` prices a character beyond ASCII, and `mixing` is what it costs for one to touch a Latin letter. */
function sum(characters: readonly string[], priceOf: (at: number) => number, mixing: number): number {
  let bits = 0;
  for (const [at, character] of characters.entries()) {
    if (character < '\x80') bits += ASCII;
    else
      bits +=
        priceOf(at) + mixing * [at - 1, at + 1].filter((beside) => isAsciiLetter(characters[beside])).length;
  }
  return bits;
}

/** äöüß éèà çñ áíóú å, and ø of the Nordic and Western European variants. */
const COMMON_WESTERN = /[\x84\x94\x81\xe1\x82\x8a\x85\x87\xa4\xa0-\xa3\x86\x9b]/;
/** The other letters, with ¿ ¡ « » ½ ¼ µ ° · ². */
const WESTERN = /[\x80-\xa8\xab-\xaf\xe6\xf8\xfa\xfd]/;

/** ░ ▒ ▓ █ ▄ ▀, which come in rows as ornaments. */
const BLOCKS = /^[\xb0-\xb2\xdb\xdc\xdf]{2}$/;

/** CP437. No byte is dear, so that names from other Latin code pages are left alone too. */
export const western: Cost = (word) => {
  const priceOf = (at: number): number => {
    if (word[at] === word[at - 1] || BLOCKS.test(word[at - 1] + word[at])) return 4;
    if (COMMON_WESTERN.test(word[at])) return 6;
    return WESTERN.test(word[at]) ? 8 : 10;
  };
  // Katakana in Shift-JIS reads as âeâXâg.
  const innerCapitals = word.match(/[\x81-\x8d\x93-\x98][A-Z@[-^`{-~]/g)?.length ?? 0;
  return sum([...word], priceOf, 0) + 4 * innerCapitals;
};

/** For а to я. */
const RUSSIAN = [
  3.6, 6, 4.5, 6, 5, 3.6, 7, 6, 3.7, 6.3, 4.7, 4.5, 5, 4, 3.3, 5, 4.2, 4.2, 4, 5.3, 7.5, 7, 7, 6.3, 7, 8, 11,
  5.7, 6, 8, 7.3, 5.7,
];

/** `indexOf` places a byte among А to я, or is negative. `others` are ё, №, quotation marks and other languages' letters. */
function cyrillic(indexOf: (byte: number) => number, others: RegExp): Cost {
  const isSmall = (character = ' '): boolean => indexOf(character.charCodeAt(0)) >= 32;
  return (word) => {
    const priceOf = (at: number): number => {
      const index = indexOf(word.charCodeAt(at));
      if (index < 0) return others.test(word[at]) ? 8 : 20;
      const isInnerCapital = index < 32 && isSmall(word[at - 1]);
      return RUSSIAN[index % 32] + (isInnerCapital ? 8 : index < 32 ? 1 : 0);
    };
    // One or two letters are no evidence: they could as well be Greek ones or signs, as in αß or ±.
    return Math.max(sum([...word], priceOf, 12), word.length < 3 ? western(word) : 0);
  };
}

export const cyrillicDos: Cost = /* @__PURE__ */ cyrillic(
  (byte) => (byte >= 0x80 && byte < 0xb0 ? byte - 0x80 : byte >= 0xe0 && byte < 0xf0 ? byte - 0xb0 : -1),
  /[\xf0-\xf7\xfc]/,
);
export const cyrillicWindows: Cost = /* @__PURE__ */ cyrillic(
  (byte) => byte - 0xc0,
  /[\x90\x96\x97\x9a\x9c\x9e\xa2\xa3\xa5\xa8\xaa\xab\xaf\xb2-\xb4\xb8-\xbc\xbf]/,
);

/** A character is priced by the first block that has it. */
function doubleByte(character: RegExp, blocks: readonly [block: RegExp, bits: number][]): Cost {
  return (word) => {
    const characters = word.match(character) ?? [];
    return sum(characters, (at) => blocks.find(([block]) => block.test(characters[at]))?.[1] ?? Infinity, 5);
  };
}

const PAIR = /[\x81-\xfe].|./gs;

export const japanese: Cost = /* @__PURE__ */ doubleByte(/[\x81-\x9f\xe0-\xfc].|./gs, [
  [/\x82[\x9f-\xf1]|\x83[\x40-\x96]|\x81\x5b/, 7.5], // kana
  [/\x88[\x9f-\xfc]|[\x89-\x97][\x40-\xfc]|\x98[\x40-\x72]/, 12], // kanji of the first level
  [/\x81[\x40-\x7e]|\x82[\x4f-\x58]|\x87[\x40-\x53]/, 13], // punctuation and wide digits
  [/^[\xa1-\xdf]$/, 9], // narrow katakana
  [/[\x81-\xfc][\x40-\xfc]/, 20],
]);

export const simplifiedChinese: Cost = /* @__PURE__ */ doubleByte(PAIR, [
  [/[\xb0-\xd7][\xa1-\xfe]/, 12], // hanzi of the first level
  [/[\xa1\xa3][\xa1-\xfe]/, 13], // punctuation and wide letters
  [/[\xd8-\xf7][\xa1-\xfe]/, 18], // the second level
  [/[\x81-\xfe][\x40-\xfe]/, 21],
]);

export const traditionalChinese: Cost = /* @__PURE__ */ doubleByte(PAIR, [
  [/[\xa4-\xc6][\x40-\x7e\xa1-\xfe]/, 12.5], // frequent hanzi
  [/\xa1[\x40-\x7e\xa1-\xfe]/, 13], // punctuation
  [/[\xa1-\xf9][\x40-\x7e\xa1-\xfe]/, 21],
]);

export const korean: Cost = /* @__PURE__ */ doubleByte(PAIR, [
  [/[\xb0-\xc8][\xa1-\xfe]/, 11], // the syllables of KS X 1001
  [/[\xa1\xa3][\xa1-\xfe]/, 15], // punctuation and wide letters
  [/[\x81-\xfd][\x41-\xfe]/, 21], // hanja and rare syllables
]);

/** For bytes that are valid as UTF-8. */
export const utf8: Cost = (word) => {
  const characters = [...new TextDecoder().decode(Uint8Array.from(word, (byte) => byte.charCodeAt(0)))];
  const priceOf = (at: number): number => {
    if (/[À-ſ]/.test(characters[at])) return /[a-z]/i.test(word) ? 4 : 12;
    if (/[Ѐ-џぁ-ー]/.test(characters[at])) return 8;
    return /[一-鿿가-힣]/.test(characters[at]) ? 12 : 20;
  };
  return sum(characters, priceOf, 0);
};

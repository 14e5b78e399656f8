/** Control characters, line separators, and the marks that reorder text and so can disguise a name. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const UNSAFE = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

const SHORT: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function hex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, '0');
}

/** Text that stays on one line and cannot drive a terminal. */
export function escapeText(text: string): string {
  return text.replace(
    UNSAFE,
    (found) => SHORT[found] ?? (found > '\xff' ? `\\u${hex(found, 4)}` : `\\x${hex(found, 2)}`),
  );
}

/** The same for each line of a text that may have several. */
export function escapeLines(text: string): string[] {
  return text
    .replace(/\r?\n$/, '')
    .split(/\r?\n/)
    .map(escapeText);
}

/** JSON on one line. `JSON.stringify` alone lets DEL and the C1 controls through. */
export function toJson(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, (found) => `\\u${hex(found, 4)}`);
}

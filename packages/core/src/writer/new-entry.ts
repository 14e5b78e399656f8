import { asBytes, EMPTY } from '../base/bytes.js';
import type { Settings } from '../entry/settings.js';
import { MAX16, MAX32 } from '../format/constants.js';
import { normalizeName, withoutSlash } from '../format/names.js';
import { checkOptions } from '../options.js';
import type { EntryType } from '../plugins/extension.js';
import { type Compressor, chooseCodec } from './compress.js';
import { checkInteger, type Draft, newDraft } from './draft.js';
import { acceptInput, type EntryInput, isBlob } from './input.js';
import { type AddOptions, WRITING_SHAPES, type WritingOptions } from './options.js';

/** An entry to be made from an input, with its arguments checked. */
export interface NewEntry {
  readonly draft: Draft;
  readonly type: EntryType;
  readonly input: EntryInput;
  /** The entry's options over the archive's. */
  readonly options: AddOptions;
  readonly codec: Compressor | undefined;
}

/** `own` over `defaults`, where `undefined` leaves the default in force. */
export function withDefaults<T extends object, U extends object>(defaults: T, own: U): T & U {
  const merged: Record<string, unknown> = {};
  for (const key in defaults) merged[key] = defaults[key];
  for (const key in own) if (own[key] !== undefined) merged[key] = own[key];
  return merged as T & U;
}

/** The name with the last slash that its type calls for. */
export function nameForType(name: string, type: EntryType | undefined): string {
  const normal = normalizeName(name);
  if (type === 'directory') return `${withoutSlash(normal)}/`;
  if (type && normal.endsWith('/'))
    throw new TypeError(`The name of a ${type} cannot end in a slash: ${name}`);
  return normal;
}

/** The input's length, where that is known without opening it. */
export function inputSize(input: EntryInput): number | undefined {
  return typeof input === 'object'
    ? (asBytes(input)?.length ?? (isBlob(input) ? input.size : undefined))
    : undefined;
}

export function describeEntry(
  given: string,
  input: EntryInput | undefined,
  own: AddOptions,
  defaults: WritingOptions,
  settings: Settings,
): NewEntry {
  checkOptions(own, WRITING_SHAPES);
  if (input !== undefined) acceptInput(input);
  const name = nameForType(given, own.type);
  const type = own.type ?? (name.endsWith('/') ? 'directory' : 'file');
  const merged = withDefaults(defaults, own);
  // The archive's comment is no default for its entries.
  (merged as { comment?: string }).comment = own.comment;
  const draft = newDraft(name, type, merged, settings.charset);
  if (type === 'directory') {
    if (input && inputSize(input) !== 0) throw new TypeError(`A directory has no content: ${name}`);
    return { draft, type, input: EMPTY, options: { descriptor: 'never' }, codec: undefined };
  }
  if (input === undefined) throw new TypeError(`A ${type} needs an input: ${name}`);
  checkInteger(own.size, 'size', Number.MAX_SAFE_INTEGER);
  if (own.raw) {
    checkInteger(own.raw.method ?? -1, 'raw.method', MAX16);
    checkInteger(own.raw.crc32 ?? -1, 'raw.crc32', MAX32);
    checkInteger(own.raw.size ?? -1, 'raw.size', Number.MAX_SAFE_INTEGER);
  }
  // Some tools cannot read a compressed link target.
  const codec = own.raw || type === 'symlink' ? undefined : chooseCodec(name, merged, settings.codecs);
  return { draft, type, input, options: merged, codec };
}

// From what `zipBytes` is given to the arguments of each `add`, in the order in which they are written.

import type { SelectionOptions, ZipEntry } from '@zipwright/core';
import { type AddOptions, normalizeName, type PerEntryOptions, type WriterOptions } from '@zipwright/core';
import {
  BARE,
  entrySelector,
  isMediaType,
  leadingFirst,
  optionsOfEach,
  plainOptions,
  withDefaults,
} from '@zipwright/core/plugin';

/** The options of one entry. They win over `entryOptions`. */
export type OwnOptions = AddOptions & { readonly name?: string };

/**
 * Names and contents: a record, a `Map`, or any list of pairs. A name that ends in `/` is a directory. An entry's own
 * options follow its content, as in `{ 'run.sh': [text, { mode: 0o755 }] }` and `[['run.sh', text, { mode: 0o755 }]]`.
 */
export type Entries<Input> =
  | Readonly<Record<string, Input | readonly [input: Input, options: OwnOptions]>>
  | Iterable<readonly [name: string, input: Input, options?: OwnOptions]>
  | Iterable<readonly [name: string, input: Input | readonly [input: Input, options: OwnOptions]]>;

/** What {@link zipBytes} takes. */
export interface ZipBytesOptions
  extends WriterOptions,
    Omit<PerEntryOptions, 'onWarning'>,
    Pick<SelectionOptions, 'include' | 'exclude'> {
  /** Takes only the entries whose whole names match these globs or this expression. */
  readonly filter?: string | readonly string[] | RegExp;
}

export interface GivenEntry<Input> {
  readonly name: string;
  readonly input: Input;
  readonly options?: OwnOptions;
}

function rowsOf(entries: unknown): unknown[][] {
  if (Symbol.iterator in Object(entries)) {
    const rows = [...(entries as Iterable<unknown>)];
    if (rows.every(Array.isArray)) return rows;
  } else if (/(?:Object|Module)]$/.test(Object.prototype.toString.call(entries)))
    return Object.entries(entries as object);
  throw new TypeError('The entries must be a record or a Map of names and contents');
}

/** Whatever else follows an input is taken for content, so that the writer refuses what is no chunk. */
function isOptions(value: unknown): value is OwnOptions | undefined {
  const members = Object(value);
  const isObject = /Object]$/.test(Object.prototype.toString.call(members));
  return isObject && !(Symbol.iterator in members || Symbol.asyncIterator in members);
}

function additionOf<Input>([name, value, own]: unknown[]): GivenEntry<Input> {
  // An array is content too, as a list of chunks.
  const isPair = Array.isArray(value) && value.length === 2 && isOptions(value[1]);
  const [input, options] = isPair ? value : [value, own];
  return {
    name: normalizeName(name as string),
    input: input as Input,
    options: options && isOptions(options) ? options : undefined,
  };
}

/** A `Blob` or a stream cannot be looked into in time, so there its neighbours tell. */
function findMimetype<Input>(all: readonly GivenEntry<Input>[]): GivenEntry<Input> | undefined {
  const found = all.find(({ name }) => name === 'mimetype');
  const input: unknown = found?.input;
  if (typeof input === 'string') return isMediaType(input) ? found : undefined;
  if ('byteLength' in Object(input)) {
    const { buffer = input as ArrayBuffer, byteOffset, byteLength } = input as ArrayBufferView;
    return byteLength < 512 &&
      isMediaType(String.fromCharCode(...new Uint8Array(buffer, byteOffset, byteLength)))
      ? found
      : undefined;
  }
  return all.some(({ name }) => /^META-INF\/(container|manifest)\.xml$/.test(name)) ? found : undefined;
}

export function additionsOf<Input>(
  entries: Entries<Input>,
  given: ZipBytesOptions = {},
): readonly GivenEntry<Input>[] {
  const options = plainOptions(given);
  // A function may be meant for another call that shares these options, and expect a file or an entry.
  if (typeof options.filter === 'function') {
    const message = 'A filter function is ignored here. Choose by globs or a RegExp';
    if (options.onWarning) options.onWarning({ code: 'UNKNOWN_OPTION', message });
    else console.warn(`Zipwright: ${message}`);
  }
  // Globs look at nothing but the name.
  const { has, finish } = entrySelector({
    ...options,
    filter: typeof options.filter === 'function' ? undefined : options.filter,
  });
  const listed = rowsOf(entries)
    .map(additionOf<Input>)
    .filter(({ name }) => has({ name } as ZipEntry));
  finish();
  const typed = (options.entryOptions ? listed : []).map(({ name, options: own }) => ({
    name,
    type: own?.type ?? (name.endsWith('/') ? 'directory' : 'file'),
  }));
  const matched = optionsOfEach(typed, options);
  const all = listed.map((addition, at) => {
    if (!addition.options && !matched[at]) return addition;
    const own: OwnOptions = withDefaults(matched[at] ?? {}, addition.options ?? {});
    return { name: own.name ?? addition.name, input: addition.input, options: own };
  });
  const mimetype = findMimetype(all);
  const ordered = leadingFirst(all, mimetype);
  return mimetype
    ? [{ ...mimetype, options: { ...mimetype.options, ...BARE } }, ...ordered.slice(1)]
    : ordered;
}

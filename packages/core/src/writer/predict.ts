import { CHUNK_SIZE, EMPTY } from '../base/bytes.js';
import { discard } from '../base/source.js';
import { runSteps, type Steps } from '../base/steps.js';
import { resolveSettings } from '../entry/settings.js';
import { FLAG_DESCRIPTOR } from '../format/constants.js';
import { forFirstEntry } from '../format/containers.js';
import { encodeEnd } from '../format/end-record.js';
import { encodeIndexHeader, indexLength } from '../format/seek-index.js';
import { checkOptions } from '../options.js';
import { framedSize, framing } from './draft/framing.js';
import { centralRecord, descriptorOf, localHeader, localZip64 } from './draft/headers.js';
import { NewEntry } from './draft/new-entry.js';
import { openContent, openInput } from './input/content.js';
import { type EntryInput, isOneShot } from './input/input.js';
import { chooseEncryption } from './job/job.js';
import { type AddOptions, checkWritingOptions, type WriterOptions } from './options.js';
import { encodeComment } from './output/directory.js';
import { UniqueNames } from './target.js';

/** The arguments of one `add`. A stream or a function is not opened, so it needs a `size`, and may be left out. */
export interface PlannedEntry extends AddOptions {
  /** The entry's name. */
  readonly name: string;
  /** The entry's input. */
  readonly input?: EntryInput;
}

/** What {@link predictSize} takes: the writer's options, and where it will write. */
export interface PredictOptions extends WriterOptions {
  /** `stream`, the default, also stands for a storage without `patch`. Files and memory are `storage`. */
  readonly destination?: 'stream' | 'storage';
}

/** The length of an archive that is yet to be written. */
export interface SizePrediction {
  /** The length in bytes or, unless `exact`, an upper bound on it. */
  readonly size: number;
  /** True when every entry is stored or raw. */
  readonly exact: boolean;
}

/** The most that the codec contract allows. */
function compressedBound(size: number): number {
  return Math.ceil((size * 8) / 7) + 1024;
}

function* measure(
  input: EntryInput | undefined,
  size: number | undefined,
  what: string,
  signal: AbortSignal | undefined,
): Steps<{ size: number; repeatable: boolean }> {
  const repeatable = input !== undefined && typeof input !== 'function' && !isOneShot(input);
  if (size !== undefined) return { size, repeatable };
  if (!repeatable) throw new TypeError(`Predicting needs the size of ${what}`);
  const content = yield* openContent(openInput(input), { isSync: false, signal });
  const { source } = yield* content.peek(0);
  yield* discard(source);
  return { size: source.size, repeatable };
}

function* predict(entries: Iterable<PlannedEntry>, given: PredictOptions): Steps<SizePrediction> {
  const options = checkWritingOptions(given);
  checkOptions(options, { destination: ['stream', 'storage'] });
  const settings = resolveSettings(options);
  if (settings.extensions.some(({ seal, listing }) => seal ?? listing)) {
    throw new TypeError('What extensions add cannot be predicted');
  }
  let offset =
    options.prefix === undefined
      ? 0
      : (yield* measure(options.prefix, undefined, 'the prefix', options.signal)).size;
  let exact = true;
  let count = 0;
  let directorySize = 0;
  const names = new UniqueNames();
  const { duplicateNames } = options;
  for (const { name, input, ...own } of entries) {
    yield;
    const entry = new NewEntry(
      names.choose(name, own, { duplicateNames }),
      input ?? EMPTY,
      own,
      count > 0 ? options : forFirstEntry(name, options),
      settings,
    );
    const { draft } = entry;
    if (duplicateNames === 'number') names.claim(draft.name);
    const { size, repeatable } = yield* measure(
      entry.type === 'directory' ? EMPTY : input,
      own.size,
      name,
      options.signal,
    );
    const encryption = yield* chooseEncryption(draft.name, entry.options, { settings });
    entry.encryption = encryption;
    let known = true;
    let stored = size;
    let indexRoom = 0;
    if (size <= CHUNK_SIZE) {
      entry.declare(undefined, entry.options.descriptor === 'always');
      if (entry.keepsCodec) stored = compressedBound(size);
    } else {
      const plan = entry.declareStream(entry.codec, size, repeatable, options.destination === 'storage');
      known = plan.measure || plan.declared;
      const chunkSize = entry.chunkSize(plan.codec);
      if (chunkSize) indexRoom = encodeIndexHeader(draft.header, 0, 0).length + indexLength(size, chunkSize);
      if (plan.codec) stored = plan.codec === framing ? framedSize(size) : compressedBound(size);
    }
    const totals = { size: own.raw?.size ?? size, compressedSize: stored + (encryption?.overhead ?? 0) };
    Object.assign(draft.header, { offset }, known && totals);
    const zip64 = localZip64(draft, known);
    Object.assign(draft.header, totals);
    // After a compressed entry the offset is a guess, and the padding may be anything up to its most.
    exact &&= !entry.codec || !entry.options.alignStored;
    offset +=
      localHeader(draft, zip64, known).length + draft.header.compressedSize + (exact ? 0 : draft.align - 1);
    if (draft.header.flags & FLAG_DESCRIPTOR) offset += descriptorOf(draft, zip64).length;
    offset += indexRoom;
    directorySize += centralRecord(draft).length;
    exact &&= !entry.codec;
    count++;
  }
  const comment = encodeComment(options.comment ?? '', settings);
  const pointer = {
    volume: 0,
    directoryVolume: 0,
    count,
    countOnVolume: count,
    directorySize,
    directoryOffset: offset,
  };
  const end = encodeEnd({ ...pointer, offset: 0, comment }, options.zip64 === 'always');
  return { size: offset + directorySize + end.length, exact };
}

/** The length of the archive that a {@link ZipWriter} with these options makes of these entries. */
export function predictSize(
  entries: Iterable<PlannedEntry>,
  options: PredictOptions = {},
): Promise<SizePrediction> {
  return runSteps(predict(entries, options), options.signal);
}

import type { EntryOptions } from '@zipwright/core';
import { type EditorOptions, globMatcher, type ZipEditor, type ZipEntry, ZipError } from '@zipwright/core';
import { pace, runSteps } from '@zipwright/core/plugin';
import { addListed, formatOf } from '../add/add-path.js';
import { listQuietly, nameFilter, warnOfUnmatchedGlobs } from '../add/listing.js';
import type { AddPathOptions } from '../add/options.js';
import { ADD_SHAPES } from '../add/options.js';
import { findMimetype } from '../add/order.js';
import type { Found } from '../add/walk.js';
import { checkCall, checkHas } from '../arguments.js';
import { hasCode } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { type Comparand, checksum, contentOfFile, entryContents, isSameContent } from './content.js';
import { findGone } from './gone.js';
import { hidesEntries, matchEntries } from './match.js';

/** What {@link updatePath} takes. */
export interface UpdatePathOptions extends Omit<AddPathOptions, 'replace'> {
  /** Removes the entries under the paths whose files are gone, except those that the options leave out or that cannot be seen. */
  readonly delete?: boolean;
  /**
   * How a change is recognised. `time`, the default, goes by size, time and mode. `content` reads every
   * file whose size is unchanged, which suits an archive that does not have the real times.
   */
  readonly compare?: 'time' | 'content';
}

/** What {@link updatePath} has asked the editor to do. */
export interface UpdateResult {
  /** The names of the new entries. */
  readonly added: string[];
  /** The names of the entries that are replaced, or get another mode. */
  readonly changed: string[];
  /** The names of the entries that are removed. */
  readonly removed: string[];
  /** The number of entries that stay as they are, because their files have not changed. */
  readonly unchanged: number;
}

const HOST_UNIX = 3;
/** The DOS time has steps of two seconds, and tools round to them in either direction. */
const DOS_STEP_MS = 2000;
/** Extended timestamp and NTFS: the fields that give a time to the second or better. */
const TIME_FIELDS = [0x5455, 0x000a];
/** How many of the newest files are read although they look unchanged. */
const RECENT = { files: 100, bytes: 32 << 20 };

/** The mode that the entry would get now, if it has another. Windows knows none, and must not undo those of others. */
function newMode(
  entry: ZipEntry,
  { type, mode, own }: Found,
  { hostSystem = HOST_UNIX, reproducible }: EditorOptions,
): number | undefined {
  if ((IS_WINDOWS && own?.mode === undefined) || hostSystem !== HOST_UNIX || type === 'symlink')
    return undefined;
  if (own?.externalAttributes !== undefined) return undefined;
  const wanted = reproducible ? (type === 'directory' || mode & 0o100 ? 0o755 : 0o644) : mode & 0o7777;
  // An entry without a mode gets one only to become executable.
  const counted = entry.hostSystem === HOST_UNIX || own?.mode !== undefined ? 0o7777 : 0o100;
  return (entry.mode ^ wanted) & counted ? wanted : undefined;
}

/** Whether the entry is encrypted as it would be now. The lack of a password never takes encryption away. */
function hasEncryption(entry: ZipEntry, { password, encryption }: EditorOptions): boolean {
  // A function decides for each entry, and may ask a person.
  if (password === undefined || typeof password === 'function' || encryption === false) return true;
  return encryption ? entry.encryption === encryption : !!entry.encryption;
}

/** Whether the entry is stored and has the raw attributes, if its own options ask for that. */
function hasOwnOptions(entry: ZipEntry, { own }: Found): boolean {
  if (own?.externalAttributes !== undefined && own.externalAttributes >>> 0 !== entry.externalAttributes)
    return false;
  return entry.method === 0 || !(own?.method === 'store' || own?.method === 0 || own?.level === 0);
}

function hasTime(entry: ZipEntry, found: Found): boolean {
  const mtimeMs = found.own?.mtime?.getTime() ?? found.mtimeMs;
  const stored = entry.mtime.getTime();
  // The file's own time is rounded to a millisecond on its way into the archive.
  if (mtimeMs - stored > -1 && mtimeMs - stored < 1000) return true;
  const isExact = entry.extraFields.some(({ id }) => TIME_FIELDS.includes(id));
  return !isExact && Math.abs(mtimeMs - stored) < DOS_STEP_MS;
}

/** Gives the error when the entry has no CRC and cannot be decrypted, which leaves the question open. */
async function hasContent(
  stored: Comparand,
  found: Found,
  options: AddPathOptions,
): Promise<boolean | ZipError> {
  const onDisk = contentOfFile(found, options);
  try {
    if (stored.crc32 === undefined) return await isSameContent(stored, onDisk, options.signal);
    return stored.crc32 === (await checksum(onDisk, options.signal));
  } catch (error) {
    options.signal?.throwIfAborted();
    if (!(error instanceof ZipError) || error.remedy?.kind === 'limits.totalSize') throw error;
    // A damaged entry is replaced. So is that of a file that cannot be read, so that adding it reports why.
    return hasCode(error, 'PASSWORD_REQUIRED', 'WRONG_PASSWORD', 'UNSUPPORTED_ENCRYPTION') && error;
  }
}

/** A test of whether the editor has a pending change for a name, so that its entry says nothing. */
function pendingTest(editor: ZipEditor): (name: string) => boolean {
  const targets = editor.pending().flatMap((change) => {
    if (change.kind === 'remove') return change.names;
    if (change.kind === 'rename') return [change.name, change.to];
    return change.kind === 'add' && !change.name.endsWith('/') ? change.name : [];
  });
  return targets.length > 0 ? globMatcher(targets) : () => false;
}

/** Gives the files whose entries need not be written again. Their modes may differ. */
async function findUnchanged(
  editor: ZipEditor,
  matches: ReadonlyMap<Found, ZipEntry>,
  options: UpdatePathOptions,
): Promise<Set<Found>> {
  const format = { ...editor.options(), ...formatOf(options) };
  const bare = options.mimetypeFirst ? findMimetype([...matches.keys()], options) : undefined;
  const isPending = pendingTest(editor);
  const contentOf = entryContents(editor, options);
  let hasWarned = false;
  async function isSame(found: Found, entry: ZipEntry): Promise<boolean> {
    const answer = await hasContent(contentOf(entry), found, options);
    if (typeof answer === 'boolean') return answer;
    if (options.compare === 'content') throw answer;
    if (!hasWarned) {
      hasWarned = true;
      const message = `${entry.name}: Without the right password, only sizes and times are compared. Unchanged entries keep the password they have`;
      const code = answer.code === 'WRONG_PASSWORD' ? 'MIXED_ENCRYPTION' : 'SKIPPED';
      (options.onWarning ?? format.onWarning)?.({ code, message, entry: entry.name });
    }
    return !found.own?.mtime && hasTime(entry, found);
  }
  const unchanged = new Set<Found>();
  const unread: [Found, ZipEntry][] = [];
  for (const [found, entry] of matches) {
    await pace();
    options.signal?.throwIfAborted();
    if (entry.type !== found.type || isPending(found.name)) continue;
    if (options.delete && entry.name !== found.name) continue;
    if (found.type === 'directory') unchanged.add(found);
    else if (
      entry.size !== (found.target?.length ?? found.size) ||
      !hasOwnOptions(entry, found) ||
      (found !== bare && !hasEncryption(entry, { ...format, ...found.own }))
    )
      continue;
    else if (found.target || options.compare === 'content') {
      if (await isSame(found, entry)) unchanged.add(found);
    } else if (found.own?.mtime) {
      // A time that the caller gives says nothing about the file.
      if (hasTime(entry, found) && (await isSame(found, entry))) unchanged.add(found);
    } else if (hasTime(entry, found)) {
      unchanged.add(found);
      unread.push([found, entry]);
    }
  }
  // A file that was saved again within the second in which it was archived keeps its time. Such files are
  // the newest of all, so these are read until enough of them have proved unchanged.
  let { files, bytes } = RECENT;
  for (const [found, entry] of unread.sort(([a], [b]) => b.mtimeMs - a.mtimeMs)) {
    if (files === 0) break;
    if (found.size > bytes) continue;
    if (await isSame(found, entry)) [files, bytes] = [files - 1, bytes - found.size];
    else unchanged.delete(found);
  }
  return unchanged;
}

/** As with `flatten`, an entry's name would not tell whether its file is gone, or only left out. */
function withoutRenames(options: UpdatePathOptions): UpdatePathOptions {
  const { entryOptions = {} } = options;
  function checked(own: EntryOptions | undefined, name?: string): EntryOptions | undefined {
    if (own?.name && own.name !== name)
      throw new TypeError(
        'delete cannot be used with entryOptions that rename, since a name then does not tell its file.',
      );
    return own;
  }
  if (typeof entryOptions === 'function')
    return { ...options, entryOptions: (name) => checked(entryOptions(name), name) };
  for (const own of Object.values(entryOptions ?? {})) checked(own);
  return options;
}

/**
 * Brings an editor up to date with files and folders: it adds what is new or has changed, and leaves all
 * other entries as they are. Like {@link addPath}, it only asks for the changes, and the caller commits.
 */
export async function updatePath(
  editor: ZipEditor,
  paths: string | URL | readonly (string | URL)[],
  given: UpdatePathOptions = {},
): Promise<UpdateResult> {
  checkHas(editor, 'pending', 'editor must be a ZipEditor. Did you forget to await it?');
  const options = checkCall(given, { ...ADD_SHAPES, delete: 'boolean', compare: ['time', 'content'] });
  if (options.delete && options.flatten) {
    throw new TypeError('delete cannot be used with flatten, since a name then does not tell its file.');
  }
  const listing = await runSteps(
    listQuietly(paths, editor.storage, options.delete ? withoutRenames(options) : options),
  );
  const hiding = new Set(listing.found.filter((found) => hidesEntries(editor, found)));
  const listed = listing.found.filter((found) => !hiding.has(found));
  const matches = await runSteps(matchEntries(editor, listed, options), options.signal);
  const unchanged = await findUnchanged(editor, matches, options);
  const matched = new Set(Array.from(matches.values(), ({ index }) => index));
  const unseen = [...listing.unseen, ...Array.from(hiding, ({ name }) => name)];
  const gone = options.delete ? await findGone(editor, listing, { matched, unseen }, options.signal) : [];
  // Only now, since a glob may have matched an entry whose file is gone.
  warnOfUnmatchedGlobs(
    listing.routes.map(({ selection }) => selection),
    options.onWarning,
  );
  const isPending = pendingTest(editor);
  const isChosen = nameFilter({ ...options, onWarning: undefined }).has;
  const removing = gone.filter((entry) => !isPending(entry.name) && isChosen(entry));
  const adding = listed.filter((found) => !unchanged.has(found));
  const [added, changed]: string[][] = [[], []];
  const format = { ...editor.options(), ...formatOf(options) };
  for (const found of listed) {
    const entry = matches.get(found);
    const mode = entry && unchanged.has(found) ? newMode(entry, found, format) : undefined;
    // A new mode alone leaves the entry's encryption, comment and fields as they are.
    if (entry && mode !== undefined) {
      await editor.update(entry.name, { mode });
      unchanged.delete(found);
    }
    if (!unchanged.has(found)) (entry ? changed : added).push(found.name);
  }
  if (removing.length > 0) await editor.remove(removing);
  await runSteps(addListed(editor, adding, { ...options, replace: true }, matches));
  return { added, changed, removed: removing.map(({ name }) => name), unchanged: unchanged.size };
}

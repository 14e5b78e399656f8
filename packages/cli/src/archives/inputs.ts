// The paths of `create`, `add` and `update`, and the flags that choose among their files.
import { lstatSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { EntryOptions, Progress, ZipError, ZipTarget } from '@zipwright/core';
import { ZipEditor } from '@zipwright/core';
import { type AddPathOptions, addPath, pathToName } from '@zipwright/storage-fs';
import type { Flags } from '../arguments/flags.js';
import { fileGlobs } from '../arguments/globs.js';
import { expandWildcards } from '../arguments/wildcards.js';
import { explain, systemCause } from '../explain.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';
import { checkIsPath } from './location.js';
import { addFromBucket, isInBucket } from './prefixes.js';
import { UnmatchedGlobs } from './unmatched-globs.js';

const KEEP_GOING = 'To add the rest without it, use --keep-going.';

function failureToFind(path: string, folder: string | undefined): Failure | undefined {
  if (path === '') throw new UsageError('A path is empty');
  const full = folder === undefined || isAbsolute(path) ? path : `${folder}/${path}`;
  try {
    lstatSync(full);
  } catch (error) {
    const wayOut = /[*?]/.test(path)
      ? 'To choose files by a glob, name their folder and use --include.'
      : undefined;
    return new Failure(`Cannot add ${full}: ${systemCause(error)}`, wayOut);
  }
}

function sortKey(path: string): string {
  try {
    return pathToName(path);
  } catch {
    // An odd name is left to --odd-names.
    return path;
  }
}

/** In the order of a walk: a folder, all that is in it, then its next sibling. */
function sorted(paths: readonly string[]): string[] {
  const keyed = paths.map((path) => `${sortKey(path).replace(/\/$/, '').replaceAll('/', '\x01')}\0${path}`);
  return keyed.sort().map((key) => key.slice(key.indexOf('\0') + 1));
}

/** A shell turns `--exclude *.log` into `--exclude a.log b.log`, which adds the second file. */
function warnOfExpandedGlob(session: Session, given: readonly string[]): void {
  for (const excluded of session.flags.exclude ?? []) {
    const at = process.argv.indexOf(excluded);
    const next = process.argv[at + 1];
    const ending = /[^*?./](\.\w+)$/.exec(excluded)?.[1];
    if (at > 0 && ending && next?.endsWith(ending) && given.includes(next) && excluded < next)
      session.warn(`${next} is added. If --exclude was meant for it too, put the glob in quotes.`);
  }
}

/** The arguments and the lines of --files-from. A path that is missing shows before any work is done. */
export async function collectInputs(session: Session, given: readonly string[]): Promise<string[]> {
  const { filesFrom = [], directory, reproducible, keepGoing } = session.flags;
  if (given.length + filesFrom.length === 0) {
    throw new UsageError(
      'There is nothing to add',
      'Name files or folders after the archive, or use --files-from.',
    );
  }
  warnOfExpandedGlob(session, given);
  let paths = expandWildcards(given, directory);
  for (const list of filesFrom)
    paths = paths.concat(await (await import('../arguments/file-list.js')).readFileList(session, list));
  if (paths.length === 0) throw new Failure(`--files-from ${filesFrom.join(', ')} names no path`);
  const found = (reproducible ? sorted(paths) : paths).filter((path) => {
    if (isInBucket(path, session.flags)) return true;
    for (const each of [path, directory ?? ''])
      checkIsPath(each, 'Name a file, a folder, or s3://BUCKET/PREFIX.');
    const failure = failureToFind(path, directory);
    // The library then reports it, and knows that nothing below it is gone.
    if (failure && keepGoing && session.flags.delete) return true;
    if (failure && keepGoing) session.fail(failure);
    else if (failure)
      throw new Failure(failure.message, failure.wayOut ?? (paths.length > 1 ? KEEP_GOING : undefined));
    return !failure;
  });
  if (found.length === 0) throw new Failure('No file is left to add');
  return found;
}

/** A writer refuses a second file of one name by itself, but an editor would let it replace the first. */
function checkDistinct(editor: ZipEditor): void {
  const names = new Set<string>();
  for (const change of editor.pending()) {
    if (change.kind !== 'add' || change.name.endsWith('/')) continue;
    if (names.has(change.name))
      throw new Failure(
        `Two of the files to add get the name ${change.name}`,
        'Add them one at a time, or leave one out.',
      );
    names.add(change.name);
  }
}

/** Adds the files on disk, and then what lies in buckets. */
export async function addInputs(
  session: Session,
  target: ZipTarget,
  inputs: string[],
  options: AddPathOptions,
): Promise<void> {
  const onDisk = inputs.filter((path) => !isInBucket(path, session.flags));
  const inBuckets = inputs.filter((path) => isInBucket(path, session.flags));
  const sources = inBuckets.length + Math.min(onDisk.length, 1);
  const missed = new Map<string, number>();
  // A glob has matched nothing only if every source says so.
  const onWarning: AddPathOptions['onWarning'] = (warning) => {
    const key = JSON.stringify(warning.unmatched);
    if (key) missed.set(key, (missed.get(key) ?? 0) + 1);
    if (!key || missed.get(key) === sources) options.onWarning?.(warning);
  };
  if (onDisk.length > 0) await addPath(target, onDisk, { ...options, onWarning });
  const added = inBuckets.length > 1 ? new Set<string>() : undefined;
  for (const path of inBuckets) await addFromBucket(session, target, path, { ...options, onWarning }, added);
  if (sources > 1 && target instanceof ZipEditor) checkDistinct(target);
}

/** The options of --store and --mode, by glob. Of two modes for one file, the later wins. */
function entryOptions({ store = [], mode = [], directory }: Flags): Record<string, EntryOptions> | undefined {
  const byGlob = new Map<string, EntryOptions>();
  for (const { glob, ...options } of [...store.map((glob) => ({ glob, method: 'store' })), ...mode]) {
    for (const given of fileGlobs([glob], directory) ?? []) {
      // An object would put a key of digits before all others.
      const spelling = /^\d+$/.test(given) ? `**/${given}` : given;
      const earlier = byGlob.get(spelling);
      byGlob.delete(spelling);
      byGlob.set(spelling, { ...earlier, ...options });
    }
  }
  return byGlob.size ? Object.fromEntries(byGlob) : undefined;
}

/** Follows the files on their way into an archive. */
export class AddedFiles {
  /** The entries so far. They are kept only where they will be shown. */
  readonly names: Set<string> = new Set();
  bytes = 0;
  #entries = 0;
  #hasFiles = false;
  #leftOut = 0;
  /** What a warning has called skipped. One that is added all the same is a symlink that leads nowhere. */
  readonly #skipped = new Set<string | undefined>();
  #deadLink: string | undefined;

  readonly unmatched: UnmatchedGlobs;

  constructor(private readonly session: Session) {
    this.unmatched = new UnmatchedGlobs(session);
  }

  /** `draw` is absent when the files are read later, at an editor's commit. */
  options(draw?: (progress: Progress) => void): AddPathOptions {
    const { session, names } = this;
    const { flags, signal, showsSummary } = session;
    return {
      cwd: flags.directory,
      include: fileGlobs(flags.include, flags.directory),
      exclude: fileGlobs(flags.exclude, flags.directory),
      ignoreCase: flags.ignoreCase,
      gitignore: flags.gitignore,
      recursive: !flags.noRecursion,
      folderEntries: !flags.noFolderEntries,
      dotFiles: !flags.noDotFiles,
      followSymlinks: flags.followSymlinks,
      oddNames: flags.oddNames ?? 'store',
      growing: 'truncate',
      entryOptions: entryOptions(flags),
      // Also keeps a password off that entry.
      mimetypeFirst: true,
      onError: flags.keepGoing ? (error) => this.#leaveOut(error) : undefined,
      onProgress: (progress) => {
        const { entries = 0 } = progress;
        if (this.#skipped.has(progress.entry)) this.#deadLink ??= progress.entry;
        else this.#hasFiles ||= entries > this.#entries && !progress.entry.endsWith('/');
        this.#entries = entries;
        this.bytes = progress.bytes;
        if ((flags.verbose || flags.dryRun || showsSummary) && !names.has(progress.entry)) {
          names.add(progress.entry);
          session.printVerbose(progress.entry);
        }
        draw?.(progress);
      },
      onWarning: (warning) => {
        if (warning.code === 'SKIPPED') this.#skipped.add(warning.entry);
        this.unmatched.onWarning(warning);
      },
      signal,
    };
  }

  /** An empty archive must not take the place of a good one because of a wrong glob, or a folder that is unreadable. */
  checkNotEmpty(isEmpty: boolean = this.#leftOut ? !this.#hasFiles : this.#entries === 0): void {
    const { include, exclude, gitignore, noDotFiles, noRecursion } = this.session.flags;
    const reasons = {
      'the globs of --include': include,
      'the globs of --exclude': exclude,
      '--gitignore': gitignore,
      '--no-dot-files': noDotFiles,
      '--no-recursion': noRecursion,
    };
    const [reason] = Object.entries(reasons).find(([, isGiven]) => isGiven) ?? [];
    if (isEmpty && (reason || this.#leftOut))
      throw new Failure('No file is left to add', reason && `Check ${reason}.`);
  }

  /** Nor may an archive of nothing but links to a disk that is unplugged. */
  checkNotOnlyDeadLinks(): void {
    if (this.#deadLink === undefined || this.#hasFiles) return;
    throw new Failure(
      `${this.#deadLink} leads nowhere and there is no other file, so the archive is not replaced`,
      'To store the link itself, leave out --follow-symlinks.',
    );
  }

  #leaveOut(error: ZipError): void {
    this.#leftOut++;
    this.session.fail(new Failure(`Left out: ${explain(error).message}`));
  }
}

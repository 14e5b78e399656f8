// The paths of `create` and `add`, from the command line to the archive.
import { fstatSync, lstatSync, type Stats } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { Progress, ZipTarget } from '@zipwright/core';
import { addPath, pathToName } from '@zipwright/storage-fs';
import { systemCause } from '../explain.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';

export interface Input {
  readonly path: string;
  /** 0 for a folder, whose content is unknown until it is walked. */
  readonly size: number;
}

function measure(path: string, folder: string | undefined): Input {
  if (path === '') throw new UsageError('A path is empty');
  const full = folder === undefined || isAbsolute(path) ? path : `${folder}/${path}`;
  try {
    const stats = lstatSync(full);
    return { path, size: stats.isFile() ? stats.size : 0 };
  } catch (error) {
    const wayOut = /[*?]/.test(path)
      ? 'To choose files by a glob, name their folder and use --include.'
      : undefined;
    throw new Failure(`Cannot add ${full}: ${systemCause(error)}`, wayOut);
  }
}

/** In the order of a walk: a folder, all that is in it, then its next sibling. */
function sorted(paths: readonly string[]): string[] {
  const keyed = paths.map(
    (path) => `${pathToName(path).replace(/\/$/, '').replaceAll('/', '\x01')}\0${path}`,
  );
  return keyed.sort().map((key) => key.slice(key.indexOf('\0') + 1));
}

/** The arguments and the lines of --files-from. A path that is missing fails before any work is done. */
export async function collectInputs(session: Session, given: readonly string[]): Promise<Input[]> {
  const { filesFrom, directory, reproducible } = session.flags;
  if (given.length === 0 && filesFrom === undefined) {
    throw new UsageError(
      'There is nothing to add',
      'Name files or folders after the archive, or use --files-from.',
    );
  }
  const listed =
    filesFrom === undefined
      ? []
      : await (await import('../arguments/file-list.js')).readFileList(session, filesFrom);
  const paths = [...given, ...listed];
  if (paths.length === 0) throw new Failure(`--files-from ${filesFrom} names no path`);
  return (reproducible ? sorted(paths) : paths).map((path) => measure(path, directory));
}

function identity({ dev, ino }: Stats): string {
  return `${dev}:${ino}`;
}

/** Lets each file through once, however the paths overlap. */
function onceEach(): (name: string, stats: Stats) => boolean {
  const seen = new Map<string, string>();
  return (name, stats) => {
    const earlier = seen.get(name);
    if (earlier === identity(stats)) return false;
    if (earlier && !stats.isDirectory()) {
      throw new Failure(
        `Two different files would be named ${name}`,
        'Use -C with a folder that holds both.',
      );
    }
    seen.set(name, identity(stats));
    return true;
  };
}

/** `draw` is absent when the files are read later, at an editor's commit. */
export async function addInputs(
  session: Session,
  target: ZipTarget,
  inputs: readonly Input[],
  draw?: (progress: Progress) => void,
): Promise<void> {
  const { flags, signal, onWarning } = session;
  const { directory: cwd, include, exclude, followSymlinks } = flags;
  // The shell may have pointed standard output at a file inside the tree.
  const output = target.storage ? undefined : fstatSync(1);
  const isFirst = inputs.length > 1 ? onceEach() : () => true;
  const filter = (name: string, stats: Stats): boolean =>
    !(output?.isFile() && identity(stats) === identity(output)) && isFirst(name, stats);

  const named = new Set<string>();
  let isEmpty = true;
  let done = 0;
  let ahead = inputs.reduce((total, { size }) => total + size, 0);
  for (const { path, size } of inputs) {
    const before = done;
    ahead -= size;
    const onProgress = ({ entry, bytes, totalBytes = 0 }: Progress): void => {
      isEmpty = false;
      done = before + bytes;
      if (flags.verbose && named.size < named.add(entry).size) session.detail(entry);
      draw?.({ entry, bytes: done, totalBytes: before + totalBytes + ahead });
    };
    await addPath(target, path, {
      cwd,
      include,
      exclude,
      followSymlinks,
      filter,
      onProgress,
      onWarning,
      signal,
    });
  }
  if (isEmpty && (include || exclude)) {
    throw new Failure('No file is left to add', `Check the globs of ${include ? '--include' : '--exclude'}.`);
  }
}

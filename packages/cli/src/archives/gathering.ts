// The paths of `create` and `add`, from the command line to the archive.
import { fstatSync, lstatSync, type Stats } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { Progress, ZipTarget } from '@zipwright/core';
import { addPath, pathToName } from '@zipwright/storage-fs';
import { systemCause } from '../explain.js';
import { Failure, UsageError } from '../failure.js';
import type { Session } from '../session.js';

function checked(path: string, folder: string | undefined): string {
  if (path === '') throw new UsageError('A path is empty');
  const full = folder === undefined || isAbsolute(path) ? path : `${folder}/${path}`;
  try {
    lstatSync(full);
    return path;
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
export async function collectInputs(session: Session, given: readonly string[]): Promise<string[]> {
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
  return (reproducible ? sorted(paths) : paths).map((path) => checked(path, directory));
}

function identity({ dev, ino }: Stats): string {
  return `${dev}:${ino}`;
}

/** `draw` is absent when the files are read later, at an editor's commit. */
export async function addInputs(
  session: Session,
  target: ZipTarget,
  inputs: readonly string[],
  draw?: (progress: Progress) => void,
): Promise<void> {
  const { flags, signal, onWarning } = session;
  const { directory: cwd, include, exclude, followSymlinks } = flags;
  // The shell may have pointed standard output at a file inside the tree.
  const output = target.storage ? undefined : fstatSync(1);
  const filter = (_: string, stats: Stats): boolean =>
    !(output?.isFile() && identity(stats) === identity(output));

  const named = new Set<string>();
  let isEmpty = true;
  const onProgress = (progress: Progress): void => {
    isEmpty = false;
    if (flags.verbose && named.size < named.add(progress.entry).size) session.detail(progress.entry);
    draw?.(progress);
  };
  await addPath(target, inputs, {
    cwd,
    include,
    exclude,
    followSymlinks,
    filter,
    onProgress,
    onWarning,
    signal,
  });
  if (isEmpty && (include || exclude)) {
    throw new Failure('No file is left to add', `Check the globs of ${include ? '--include' : '--exclude'}.`);
  }
}

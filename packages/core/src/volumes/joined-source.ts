import { ignore } from '../base/abort.js';
import { inOnePiece } from '../base/bytes.js';
import { readExact } from '../base/source.js';
import { countBelow } from '../directory/directory.js';
import { isMissing, ZipError } from '../errors.js';
import type { JoinedSource, Source } from '../plugins/storage.js';

export function missingVolume(name: string, cause?: unknown): ZipError {
  return new ZipError('MISSING_VOLUME', `Volume ${name} is missing`, { expected: name, cause });
}

/**
 * Keeps one volume open at a time, and reads in turn, so that thousands of volumes need one handle and
 * removable media one drive. `seen` holds the volumes' earlier states, by which a swap is noticed.
 */
export function joinVolumes(
  starts: readonly number[],
  size: number,
  name: (volume: number) => string,
  open: (volume: number) => Promise<Source>,
  seen: Pick<Source, 'size' | 'version'>[],
): JoinedSource {
  let current: Source | undefined;
  let mounted = -1;
  let isClosed = false;
  let turn: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(task: () => Promise<T>): Promise<T> => {
    const result = turn.then(task);
    turn = result.catch(ignore);
    return result;
  };
  const unmount = async (): Promise<void> => {
    mounted = -1;
    await current?.close();
  };
  const mount = async (volume: number): Promise<Source> => {
    if (isClosed) throw new ZipError('IO_ERROR', 'The archive was closed');
    if (current && mounted === volume) return current;
    await unmount();
    current = await open(volume).catch((error) => {
      throw isMissing(error) ? missingVolume(name(volume), error) : error;
    });
    // It was closed while the volume was being opened.
    if (isClosed) await unmount();
    seen[volume] ??= { size: current.size };
    const { size, version = current.version } = seen[volume];
    if (size !== current.size || version !== current.version) {
      throw new ZipError('WRONG_VOLUME', `Volume ${name(volume)} is not the one seen before`);
    }
    mounted = volume;
    return current;
  };
  const volumeAt = (position: number): number => Math.max(countBelow(starts, position + 1) - 1, 0);
  return {
    starts,
    size,
    lacksNext: () => missingVolume(name(starts.length)),
    storedSize: () => seen.reduce((sum, volume) => sum + volume.size, 0),
    describe: (start, end) => [...new Set([name(volumeAt(start)), name(volumeAt(end))])].join(' to '),
    read: (position, length) =>
      inTurn(async () => {
        const parts: Uint8Array[] = [];
        let volume = volumeAt(position);
        for (let offset = position - starts[volume]; length > 0 && volume < starts.length; volume++) {
          const { size } = seen[volume] ?? (await mount(volume));
          const taken = Math.min(length, size - offset);
          if (taken > 0) parts.push(await readExact(await mount(volume), offset, taken));
          length -= Math.max(taken, 0);
          offset = Math.max(offset - size, 0);
        }
        return inOnePiece(parts);
      }),
    // Not in turn: a read may be waiting for a medium that never comes.
    close() {
      isClosed = true;
      return unmount();
    },
  };
}

/** A caller that never produces a volume, and never says so, is asked this often. */
export const MOST_REQUESTS = 100;

/** Joins volumes that are opened only when they are read. Their sizes are unknown, so each gets an equal share of all positions. */
export function joinOnDemand(
  count: number,
  last: Source,
  name: (volume: number) => string,
  open: (volume: number) => Promise<Source>,
): JoinedSource {
  if (count > 2 ** 20) throw new ZipError('BAD_DIRECTORY', `The set claims ${count} volumes`);
  const stride = Math.floor(2 ** 52 / count);
  const starts = Array.from({ length: count }, (_, volume) => volume * stride);
  const seen: Pick<Source, 'size'>[] = [];
  seen[count - 1] = { size: last.size };
  return { ...joinVolumes(starts, starts[count - 1] + last.size, name, open, seen), isSequential: true };
}

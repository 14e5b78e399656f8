import { io } from '../base/source.js';
import { isMissing, ZipError } from '../errors.js';
import { borrowing, borrows } from '../plugins/borrowing.js';
import type { Source, Transaction, VolumeAccess, VolumeOptions, Volumes } from '../plugins/storage.js';
import { joinOnDemand, MOST_REQUESTS, missingVolume } from './joined-source.js';

import { currentVolumes, join, openPieces, rivalSet, standardNames, survey } from './survey.js';
import { beginSet } from './write-set.js';

/** Opens a volume, and asks for it for as long as it is missing and the caller goes on. */
async function askFor(
  access: VolumeAccess,
  name: string,
  volume: number,
  onMissingVolume: NonNullable<VolumeOptions['onMissingVolume']>,
): Promise<Source> {
  for (let asked = 0; ; asked++) {
    try {
      return await io(() => access.open(name));
    } catch (error) {
      if (!isMissing(error) || asked === MOST_REQUESTS || (await onMissingVolume({ name, volume })) === false)
        throw error;
    }
  }
}

function removingStale(access: VolumeAccess, transaction: Transaction): Transaction {
  const write = (bytes: Uint8Array): Promise<void> => transaction.write(bytes);
  return {
    write: borrows(transaction.write) ? borrowing(write) : write,
    copy: transaction.copy?.bind(transaction),
    patch: transaction.patch?.bind(transaction),
    abort: () => transaction.abort(),
    async commit() {
      const stale = await currentVolumes(access);
      await transaction.commit();
      if (stale.length === 0 || (await rivalSet(access).catch(() => true))) return;
      // The new archive is in place, so a failure here must not be reported as its failure.
      const removal = await access.begin?.().catch(() => undefined);
      await removal?.commit(stale).catch(() => removal.abort());
    },
  };
}

/** Makes the `volumes` member of a storage. Only programs that call this bundle the code for sets. */
export function defineVolumes(access: VolumeAccess): Volumes {
  return {
    get name() {
      return access.name;
    },
    open: (name) => access.open(name),
    list: access.list?.bind(access),
    begin: access.begin?.bind(access),
    sets: {
      // A binary set is opened by its first piece, or by the name of the whole.
      async open(openWhole, volumeName) {
        const set = access.name.endsWith('.001') && (await openPieces(access, volumeName));
        return (
          set ||
          openWhole().catch(
            async (error) =>
              (isMissing(error) && (await openPieces(access, volumeName))) || Promise.reject(error),
          )
        );
      },
      async openSplit(count, last, { volumeName, onMissingVolume }) {
        const naming = volumeName ?? (await standardNames(access));
        const name = (volume: number): string =>
          volume < count - 1 ? naming(volume, access.name) : access.name;
        if (onMissingVolume)
          return joinOnDemand(count, last, name, (volume) =>
            askFor(access, name(volume), volume, onMissingVolume),
          );
        // Every volume is looked at now, so that a missing one is named before any work starts.
        const seen = await survey(access, name, 0, count);
        if (seen.length < count) throw missingVolume(name(seen.length));
        // A set has the version of the volume that opens it, since each commit writes all of them anew.
        return { ...join(access, name, seen), version: last.version };
      },
      rewrite: (like, options) => beginSet(access, like, options),
      async replace(beginWhole, allowed) {
        if (allowed) return removingStale(access, await beginWhole());
        const [actual] = await currentVolumes(access);
        if (actual)
          throw new ZipError('CONFLICT', `${actual} exists already`, { actual, remedy: { kind: 'replace' } });
        return beginWhole();
      },
    },
  };
}

import { attempt, conflict } from './failures.js';
import { listMarkers, placeMarker } from './markers.js';
import type { Place } from './place.js';
import { pause } from './version.js';

/** Throws `CONFLICT` if the holder stalled for so long that another writer took it for dead. */
export type CheckLock = () => void;

/**
 * Runs a task while no other writer commits, or gives `undefined` if one still does after `patience`
 * milliseconds. Each bidder places its marker before it looks for others, so of two at least one steps back.
 */
export async function withLock<T>(
  place: Place,
  { patience, signal }: { patience: number; signal?: AbortSignal },
  task: (checkLock: CheckLock) => Promise<T>,
): Promise<{ value: T } | undefined> {
  const deadline = Date.now() + patience;
  for (let delay = 2; ; delay = Math.min(delay * 2, 64)) {
    signal?.throwIfAborted();
    const own = await placeMarker(place, 'lock');
    try {
      const others = listMarkers(place, 'lock').filter(({ token }) => token !== own.token);
      if (!others.some(({ live }) => live)) {
        for (const { path } of others) await attempt(() => place.disk.unlink(path));
        const value = await task(() => {
          if (!place.disk.lstat(own.path)) throw conflict(place.path);
        });
        return { value };
      }
    } finally {
      await own.release();
    }
    if (Date.now() >= deadline) return undefined;
    await pause(Math.random() * delay);
  }
}

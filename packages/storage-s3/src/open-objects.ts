// Which objects this process is reading. A reader does not tell where its archive lies, and a write over that
// object ends the reading.
import type { StoredObject } from './stored-object.js';

interface OpenObject {
  readonly bucket: string;
  readonly key: string;
  readonly size: number;
}

const open = /* @__PURE__ */ new Set<OpenObject>();
/** A program need not close a reader of S3. Under an older compatibility date, workerd has no such registry. */
const unclosed =
  typeof FinalizationRegistry === 'function'
    ? /* @__PURE__ */ new FinalizationRegistry<OpenObject>((noted) => open.delete(noted))
    : undefined;

/** Gives the function to call when the object is closed. */
export function noteOpen(object: StoredObject): () => void {
  const noted = { bucket: object.place.bucket, key: object.place.key, size: object.size };
  open.add(noted);
  unclosed?.register(object, noted);
  return () => open.delete(noted);
}

/** The size of each, by its key. */
export function openObjectsIn(bucket: string): Map<string, number> {
  return new Map([...open].filter((noted) => noted.bucket === bucket).map(({ key, size }) => [key, size]));
}

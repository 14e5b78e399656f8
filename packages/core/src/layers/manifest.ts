// The entry in which a patch archive says what entries cannot. docs/overlay.md defines it.

import { runSteps } from '../base/steps.js';
import { decodeUtf8 } from '../base/utf8.js';
import { ZipError } from '../errors.js';
import { readBytes } from '../reader/content.js';
import type { Snapshot } from '../reader/snapshot.js';

export const MANIFEST_NAME = '.zipwright-overlay.json';
const VERSION = 1;

/** An entry file as it was when a commit overruled it. */
export interface Fingerprint {
  readonly path: string;
  readonly size: number;
  readonly crc32: number;
  readonly mtime: number;
}

export interface Manifest {
  /** Names that no longer show from the layers below. */
  readonly removed: readonly string[];
  /** Whether this archive's comment replaces theirs. */
  readonly comment: boolean;
  readonly superseded: readonly Fingerprint[];
  /** The listing's epoch, under which the fingerprints' times hold. */
  readonly epoch?: number;
}

export function encodeManifest({ removed, comment, superseded, epoch }: Manifest): string {
  const times = superseded.length ? { epoch } : {};
  return `${JSON.stringify({ version: VERSION, removed, comment, superseded, ...times })}\n`;
}

function isFingerprint(item: Partial<Fingerprint> | null): boolean {
  return typeof item?.path === 'string' && [item.size, item.crc32, item.mtime].every(Number.isFinite);
}

function parseManifest(text: string): Manifest {
  const damaged = (cause?: unknown): ZipError =>
    new ZipError('BAD_DATA', 'The manifest is damaged', { entry: MANIFEST_NAME, cause });
  let parsed: Partial<Manifest> & { version?: unknown };
  try {
    parsed = { ...JSON.parse(text) };
  } catch (cause) {
    throw damaged(cause);
  }
  const { version, removed = [], comment = false, superseded = [], epoch } = parsed;
  if (typeof version !== 'number') throw damaged();
  if (version !== VERSION) {
    const details = { entry: MANIFEST_NAME, expected: VERSION, actual: version };
    throw new ZipError('UNSUPPORTED_FILE', `The manifest has version ${version}; upgrade Zipwright`, details);
  }
  const sound =
    Array.isArray(removed) &&
    removed.every((name) => typeof name === 'string') &&
    Array.isArray(superseded) &&
    superseded.every(isFingerprint);
  if (!sound) throw damaged();
  return { removed, comment: comment === true, superseded, epoch };
}

export async function readManifest(snapshot: Snapshot): Promise<Manifest> {
  const entry = [...snapshot.lookup(MANIFEST_NAME)].find(({ name }) => name === MANIFEST_NAME);
  if (!entry) return { removed: [], comment: false, superseded: [] };
  return parseManifest(decodeUtf8(await runSteps(readBytes(snapshot, entry, {}), snapshot.settings.signal)));
}

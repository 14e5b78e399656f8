import { EMPTY } from '../base/bytes.js';
import { type MapKey, mapKey } from '../base/hash.js';
import { pace } from '../base/pace.js';
import { runSteps } from '../base/steps.js';
import { movedRecord } from '../directory/directory.js';
import type { Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { encodeEnd } from '../format/end-record.js';
import { readName } from '../format/entry-name.js';
import { normalizeName, withoutSlash } from '../format/names.js';
import type { Storage } from '../plugins/storage.js';
import { openSnapshot } from '../reader/open.js';
import type { Snapshot } from '../reader/snapshot.js';
import { Records } from '../writer/output/directory.js';
import { appendLoose, appendZipped } from './entry-files.js';
import type { Fingerprints } from './fingerprints.js';
import type { EntryFile } from './layers.js';
import { MANIFEST_NAME, type Manifest, readManifest } from './manifest.js';
import { Splice } from './splice.js';

/** One layer's entry for a name. */
export interface Contender {
  /** The name as manifests have it: decoded without the caller's encoding, which may differ next time. */
  readonly name: string;
  /** Its place in the archive of changes, or the kind of layer that it is from. */
  readonly from: number | 'below' | 'file';
  /** The entry that this one hides. */
  readonly hides: Contender | undefined;
}

/** An offset that no archive reaches, so that an entry which points out of its layer stays unreadable. */
const NOWHERE = 2 ** 52;

/** Takes layers from the bottom up, and keeps the top entry of each name. */
export class Merger {
  readonly splice = new Splice();
  readonly byName = new Map<MapKey, Contender & { record: Uint8Array }>();
  comment = EMPTY;

  constructor(readonly settings: Settings) {}

  async open(storage: Storage): Promise<Snapshot> {
    const { signal } = this.settings;
    const snapshot = await runSteps(openSnapshot(storage, { signal }, this.settings), signal);
    this.splice.hold(snapshot.source);
    if (!snapshot.listing) return snapshot;
    throw new ZipError(
      'UNSUPPORTED_OPERATION',
      'Its directory is zipped; copy its entries to a plain archive',
    );
  }

  /** A replacement keeps the place of the old entry, as it does in an editor. */
  put(key: string, name: string, from: Contender['from'], record: Uint8Array): void {
    this.byName.set(mapKey(key), { name, from, record, hides: this.byName.get(mapKey(key)) });
  }

  async addEntries({ source, directory }: Snapshot, kind: 'base' | 'patch' | 'changes'): Promise<void> {
    const { positions, dataEnd } = directory;
    const { charset, signal } = this.settings;
    const shift = this.splice.append(source, 0, dataEnd);
    for (let index = 0; index < directory.count; index++) {
      await pace();
      signal?.throwIfAborted();
      const header = directory.header(index);
      const name = readName(header);
      if (kind !== 'base' && name === MANIFEST_NAME) continue;
      const position = positions[index];
      const place = { volume: 0, offset: position >= 0 && position < dataEnd ? shift + position : NOWHERE };
      const record = movedRecord(directory, index, place);
      const key = withoutSlash(charset ? readName(header, charset) : name);
      this.put(key, name, kind === 'changes' ? index : 'below', record);
    }
  }

  async addPatch(snapshot: Snapshot, kind: 'patch' | 'changes'): Promise<Manifest> {
    const manifest = await readManifest(snapshot);
    const removed = new Set(manifest.removed.map(mapKey));
    if (removed.size)
      for (const [key, { name }] of this.byName) if (removed.has(mapKey(name))) this.byName.delete(key);
    if (manifest.comment) this.comment = snapshot.end.comment;
    await this.addEntries(snapshot, kind);
    return manifest;
  }

  async addFile(file: EntryFile, fingerprints: Fingerprints): Promise<void> {
    const { splice, settings } = this;
    const name = normalizeName(file.name);
    let record: Uint8Array;
    if (file.zipped)
      record = await appendZipped(splice, { ...file, name }, await this.open(file.storage), settings);
    else {
      const source = await file.storage.open({ signal: settings.signal });
      splice.hold(source);
      const crc32 = await fingerprints.checksum(file.path, source, settings.signal);
      record = appendLoose(splice, { ...file, name }, source, crc32);
    }
    this.put(name, name, 'file', record);
  }

  addDirectory(): void {
    const { splice, comment } = this;
    const records = new Records();
    for (const { record } of this.byName.values()) records.add(record);
    const { count, size: directorySize } = records;
    const pointer = { volume: 0, directoryVolume: 0, directoryOffset: splice.size, directorySize, count };
    for (const batch of records.batches()) splice.append(batch);
    splice.append(encodeEnd({ ...pointer, countOnVolume: count, offset: splice.size, comment }, false));
  }
}

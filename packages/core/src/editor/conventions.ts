// What an edit keeps of a jar, an APK or another container without being asked: methods and alignment.
import type { Steps } from '../base/steps.js';
import { METHOD_STORE } from '../format/constants.js';
import { containerOf } from '../format/containers.js';
import { foundAlignment, parseLocal } from '../format/local-header.js';
import type { Snapshot } from '../reader/snapshot.js';
import type { EntryFormat } from '../writer/options.js';

export class Conventions {
  readonly #container: ReturnType<typeof containerOf>;

  constructor(private readonly base: Snapshot) {
    this.#container = containerOf((name) => !base.lookup(name).next().done);
  }

  /** Whether stored entries that happen to be aligned are taken to be so on purpose. */
  get isContainer(): boolean {
    return !!this.#container;
  }

  /** The defaults for an entry that is added under this name. The editor's own options win over them. */
  *formatFor(name: string): Steps<EntryFormat> {
    const { base } = this;
    if (!this.#container) return {};
    const alignStored = this.#container.alignment?.(name);
    const [old] = base.lookup(name);
    if (old?.type !== 'file') return { alignStored };
    if (old.method !== METHOD_STORE) {
      const canWrite = base.settings.codecs.some(({ method, compress }) => compress && method === old.method);
      return { alignStored, method: canWrite ? old.method : undefined };
    }
    const { head, dataStart } = yield* base.locate(old, false);
    const kept = foundAlignment(parseLocal(head), dataStart, true);
    return { method: METHOD_STORE, alignStored: Math.max(kept, alignStored ?? 1) };
  }
}

import { eitherSignal, unlessAborted } from '../base/abort.js';
import { ignore } from '../base/chunks.js';
import { io } from '../base/source.js';
import { resolveSettings, type Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import type { Storage } from '../plugins/storage.js';
import type { OperationOptions } from '../progress.js';
import type { ReaderOptions } from '../reader/open.js';
import type { Snapshot } from '../reader/snapshot.js';
import { ZipView } from '../reader/view.js';
import { encodeComment } from '../writer/assembly.js';
import { checkWritable } from '../writer/begin.js';
import { newDraft } from '../writer/draft.js';
import type { EntryInput } from '../writer/input.js';
import { describeEntry, withDefaults } from '../writer/new-entry.js';
import type { AddOptions, EntryMetadata, WritingOptions } from '../writer/options.js';
import { type DescribeCopy, entryWritable, type ZipTarget } from '../writer/target.js';
import { commitPlan } from './commit.js';
import { hold } from './hold.js';
import { type Base, checkEditable, loadBase } from './load.js';
import { put, type RenameOptions, remove, rename, update } from './operations.js';
import { Plan } from './plan.js';

/** What {@link ZipEditor.open} takes. */
export interface EditorOptions extends ReaderOptions, WritingOptions {
  /** `manual`, the default, commits on `commit()`. `auto` commits after every change. */
  readonly commit?: 'manual' | 'auto';
  /**
   * `rewrite`, the default, replaces the archive with a new one. `in-place` keeps the entries where they
   * lie and writes only new ones and the directory.
   */
  readonly strategy?: 'rewrite' | 'in-place';
}

/** A change that has not been committed. */
export type PendingChange =
  | { readonly kind: 'add' | 'update'; readonly name: string }
  | { readonly kind: 'remove'; readonly names: readonly string[] }
  | { readonly kind: 'rename'; readonly name: string; readonly to: string }
  | { readonly kind: 'comment'; readonly comment: string };

/**
 * Changes an archive in transactions. Reads show the committed state. Changes and commits take effect
 * in call order, awaited or not. A commit that fails leaves the archive as it was and the changes pending.
 */
export class ZipEditor extends ZipView implements ZipTarget {
  /** Where the archive is kept. */
  readonly storage: Storage;
  readonly #options: EditorOptions;
  readonly #settings: Settings;
  #base: Base;
  #plan: Plan;
  #log: { change: PendingChange; apply: (plan: Plan) => unknown; from?: Snapshot }[] = [];
  /** Replaced snapshots that reads still use. */
  #retired: Snapshot[] = [];
  /** Stops the reading of streams that are being added. */
  readonly #disposal = new AbortController();
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(storage: Storage, base: Base, options: EditorOptions, settings: Settings) {
    super(base.snapshot);
    this.storage = storage;
    this.#options = options;
    this.#settings = settings;
    this.#base = base;
    this.#plan = new Plan(base.snapshot);
  }

  /** Opens an archive, or starts one if there is none. It first undoes an edit that a crash interrupted. */
  static async open(storage: Storage, options: EditorOptions = {}): Promise<ZipEditor> {
    const { commit = 'manual', strategy = 'rewrite' } = options;
    if (!['manual', 'auto'].includes(commit)) throw new RangeError("commit must be 'manual' or 'auto'");
    if (!['rewrite', 'in-place'].includes(strategy))
      throw new RangeError("strategy must be 'rewrite' or 'in-place'");
    checkWritable(storage);
    const settings = resolveSettings(options, storage);
    await io(async () => storage.recover?.());
    return new ZipEditor(storage, await loadBase(storage, options, settings), options, settings);
  }

  /**
   * Adds or replaces an entry. A blob, a storage or a function is opened at the commit. Bytes are copied,
   * and a stream is read into memory, now.
   */
  async add(name: string, input?: EntryInput, options: AddOptions = {}): Promise<void> {
    const own = withDefaults({ mtime: new Date() }, options);
    const { draft, type } = describeEntry(name, input, own, this.#options, this.#settings);
    const held = Promise.resolve(hold(input, draft.name, this.#settings, this.#disposal.signal));
    held.catch(ignore);
    await this.#inTurn(async () => {
      const origin = { kind: 'new', input: await held, options: own } as const;
      await this.#apply({ kind: 'add', name: draft.name }, (plan) =>
        put(plan, draft.name, type, origin, own.replace !== false),
      );
    });
  }

  /** @internal */
  async accept(describe: DescribeCopy, replace = true): Promise<void> {
    const copy = describe(this.#options, this.#settings);
    const { name, entry, from } = copy;
    const apply = (plan: Plan): void => put(plan, name, entry.type, { kind: 'copy', ...copy }, replace);
    // The source may be an editor, whose snapshot a commit replaces before this one's turn.
    from.readers++;
    await this.#inTurn(() => this.#apply({ kind: 'add', name }, apply, from)).finally(() => from.readers--);
  }

  /** Adds or replaces an entry whose content is written to the stream, and held in memory until the commit. */
  writable(name: string, options?: AddOptions): WritableStream<Uint8Array> {
    return entryWritable((input) => this.add(name, input, options));
  }

  /**
   * Removes entries, and gives their number. Each target is a name, else a folder with all that is in it,
   * else a glob. One that matches nothing is an `ENTRY_NOT_FOUND`.
   */
  async remove(targets: string | readonly string[]): Promise<number> {
    const names = [targets].flat();
    if (!names.every((name) => name && typeof name === 'string'))
      throw new TypeError('Pass names, folders or globs');
    const literal = new Set<string>();
    return this.#change({ kind: 'remove', names }, (plan) => remove(plan, names, literal));
  }

  /** Renames an entry, or a folder with all that is in it. */
  rename(from: string, to: string, options: RenameOptions = {}): Promise<void> {
    return this.#change({ kind: 'rename', name: from, to }, (plan) => rename(plan, from, to, options));
  }

  /** Changes an entry's comment, times, mode, attributes or extra fields. */
  async update(name: string, metadata: EntryMetadata): Promise<void> {
    const { mtime, atime, birthtime, mode, dosAttributes, comment, extraFields, localExtraFields } = metadata;
    const changes = { mtime, atime, birthtime, mode, dosAttributes, comment, extraFields, localExtraFields };
    // Refuses bad values now, rather than at every commit.
    newDraft(name, 'file', changes, undefined);
    return this.#change({ kind: 'update', name }, (plan) => update(plan, name, changes));
  }

  /** Changes the archive's comment. */
  async setComment(comment: string): Promise<void> {
    const bytes = encodeComment(comment, this.#settings);
    return this.#change({ kind: 'comment', comment }, (plan) => {
      plan.comment = bytes;
    });
  }

  /** The changes since the last commit, oldest first. */
  pending(): PendingChange[] {
    return this.#log.map(({ change }) => change);
  }

  /** Drops the pending changes. */
  rollback(): Promise<void> {
    return this.#inTurn(async () => this.#clear());
  }

  /** Applies the pending changes, all or none. `CONFLICT` means that another writer came first: see `refresh`. */
  commit(options: OperationOptions = {}): Promise<void> {
    return this.#operate(options, async () => {
      if (this.#log.length || !this.#base.exists) await this.#commit(this.#options.strategy, options);
    });
  }

  /** Commits by rewriting, whatever the strategy, which drops the dead space of in-place edits. */
  compact(options: OperationOptions = {}): Promise<void> {
    return this.#operate(options, () => this.#commit('rewrite', options));
  }

  /**
   * Moves to the storage's latest state, and lays the pending changes over that. If one no longer applies,
   * this fails and nothing changes.
   */
  refresh(): Promise<void> {
    return this.#inTurn(() => this.#reload(this.snapshot));
  }

  /** Releases the storage. With pending changes it fails with `PENDING_CHANGES`, and the editor stays open. */
  override close(): Promise<void> {
    return this.#release(() => {
      const actual = this.#log.length;
      if (actual)
        throw new ZipError('PENDING_CHANGES', 'Commit or roll back the pending changes first', { actual });
    });
  }

  /** Drops any pending changes, and closes the editor. */
  [Symbol.asyncDispose](): Promise<void> {
    this.#disposal.abort(new ZipError('CANCELLED', 'The editor was disposed'));
    return this.#release(() => this.#clear());
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(task);
    this.#turn = result.catch(ignore);
    return result;
  }

  /** An abort ends the wait for the turn too. The task then fails by the same signal. */
  #operate({ signal }: OperationOptions, task: () => Promise<void>): Promise<void> {
    const waiting = unlessAborted(this.#turn, signal);
    const result = this.#inTurn(task);
    return waiting.then(() => result);
  }

  #change<T>(change: PendingChange, apply: (plan: Plan) => T): Promise<T> {
    return this.#inTurn(() => this.#apply(change, apply));
  }

  async #apply<T>(change: PendingChange, apply: (plan: Plan) => T, from?: Snapshot): Promise<T> {
    checkEditable(this.snapshot);
    const result = apply(this.#plan);
    this.#log.push({ change, apply, from });
    if (from) from.readers++;
    if (this.#options.commit === 'auto') await this.#commit(this.#options.strategy, {});
    return result;
  }

  #clear(): void {
    for (const { from } of this.#log) if (from) from.readers--;
    this.#log = [];
    this.#plan = new Plan(this.#base.snapshot);
  }

  async #commit(strategy: EditorOptions['strategy'], operation: OperationOptions): Promise<void> {
    checkEditable(this.snapshot);
    const { ifVersion, exists } = this.#base;
    const inPlace = exists && strategy === 'in-place';
    const signal = eitherSignal(this.#options.signal, operation.signal);
    // A layered storage takes the plan itself, so that it can store the difference alone.
    const commit = (this.storage as { commitPlan?: typeof commitPlan }).commitPlan ?? commitPlan;
    await commit(
      this.#plan,
      this.storage,
      { inPlace, ifVersion },
      { ...withDefaults(this.#options, operation), signal },
    );
    this.#clear();
    await this.#reload(this.snapshot).catch(async (cause) => {
      // Going on from the old state would undo this commit.
      await this.#shut();
      throw new ZipError('IO_ERROR', 'The commit landed, but the archive could not be opened again', {
        cause,
      });
    });
  }

  async #reload(old: Snapshot): Promise<void> {
    // Without the signal: once a commit has landed, an abort must not report it as failed.
    const settings = { ...this.#settings, signal: undefined };
    const base = await loadBase(this.storage, { ...this.#options, signal: undefined }, settings);
    Object.assign(base.snapshot.settings, this.#settings);
    const plan = new Plan(base.snapshot);
    try {
      for (const { apply } of this.#log) apply(plan);
    } catch (error) {
      await base.snapshot.source.close();
      throw error;
    }
    const replaced = [...this.#retired, old];
    this.#base = base;
    this.#plan = plan;
    this.current = base.snapshot;
    this.#retired = replaced.filter(({ readers }) => readers > 0);
    for (const snapshot of replaced) if (!this.#retired.includes(snapshot)) await snapshot.source.close();
  }

  #release(before: () => void): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.current) return;
      before();
      await this.#shut();
    });
  }

  async #shut(): Promise<void> {
    this.current = undefined;
    for (const { source } of [...this.#retired, this.#base.snapshot]) await source.close();
  }
}

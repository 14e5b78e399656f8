import { eitherSignal, ignore, unlessAborted } from '../base/abort.js';
import { offerDisposal } from '../base/dispose.js';
import { io } from '../base/source.js';
import { isPromise } from '../base/steps.js';
import { isVolumeSet } from '../directory/volumes.js';
import type { ZipEntry } from '../entry/entry.js';
import { entryMatcher } from '../entry/filter.js';
import { entrySelector, type SelectionOptions } from '../entry/selector.js';
import { resolveSettings, type Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { Numbering } from '../format/numbering.js';
import { checkOptions, isRecord } from '../options.js';
import type { Storage } from '../plugins/storage.js';
import type { OperationOptions } from '../progress.js';
import type { ReaderOptions } from '../reader/open.js';
import type { Snapshot } from '../reader/snapshot.js';
import { ZipView } from '../reader/view.js';
import { warnOfUnknownOptions } from '../unknown-options.js';
import { newDraft } from '../writer/draft/draft.js';
import { dateOf, type EntryInput, isOneShot } from '../writer/input/input.js';
import { EntryStreams } from '../writer/input/writables.js';
import {
  type AddOptions,
  checkWritingOptions,
  type EntryMetadata,
  type WritingOptions,
  withDefaults,
} from '../writer/options.js';
import { checkWritable } from '../writer/output/begin.js';
import { encodeComment } from '../writer/output/directory.js';
import type { ZipTarget } from '../writer/target.js';
import { describeAdd, numbered, originalOf } from '../writer/target.js';
import { type Change, ChangeLog, type PendingChange } from './changes.js';
import { commitPlan, type PlanStorage } from './commit.js';
import { warnOfOtherGuess } from './guessed-names.js';
import { holdBytes, holdOptions, holdStream } from './hold.js';
import { type Base, checkEditable, loadBase } from './load.js';
import {
  entriesNamed,
  exactly,
  type Narrow,
  narrowing,
  put,
  type RenameOptions,
  remove,
  rename,
  type Selection,
  selection,
  treeOrAll,
  treeOrGlob,
  update,
} from './operations.js';
import type { Origin, Plan } from './plan.js';

/** What {@link ZipEditor.open} takes. */
export interface EditorOptions extends ReaderOptions, WritingOptions {
  /** `manual`, the default, commits on `commit()`. `auto` commits after every change. */
  readonly commit?: 'manual' | 'auto';
  /**
   * `rewrite`, the default, replaces the archive with a new one. `in-place` keeps the entries where they
   * lie and writes only new ones and the directory.
   */
  readonly strategy?: 'rewrite' | 'in-place';
  /**
   * Commits in place even when the file's first entry dies, after which 7-Zip lists removed entries.
   * By default such a commit rewrites the archive, with a `REWRITTEN` warning.
   */
  readonly alwaysInPlace?: boolean;
  /** Fails with `NOT_FOUND`, or `EMPTY_FILE`, where the editor would otherwise start a new archive. */
  readonly mustExist?: boolean;
}

/** Spelled out, so that the other members of a shared object change nothing. */
const METADATA: readonly (keyof EntryMetadata)[] = [
  'mtime',
  'atime',
  'birthtime',
  'mode',
  'dosAttributes',
  'internalAttributes',
  'externalAttributes',
  'comment',
  'extraFields',
  'localExtraFields',
];

function removal(
  names: readonly string[],
  selections: readonly Selection[],
  narrow?: Narrow,
): Change<number> {
  return {
    summary: { kind: 'remove', names },
    apply: (plan, isLenient) => remove(plan, selections, isLenient, narrow),
  };
}

function checkName(name: string): void {
  if (typeof name !== 'string') throw new TypeError('An entry must be given by its name');
}

/**
 * Changes an archive in transactions. Reads show the committed state. Changes and commits take effect
 * in call order, awaited or not. A commit that fails leaves the archive as it was and the changes pending.
 */
export class ZipEditor extends ZipView implements ZipTarget {
  /** Where the archive is kept. */
  readonly storage: Storage;
  readonly #options: EditorOptions;
  readonly #settings: Settings;
  readonly #changes: ChangeLog;
  readonly #numbering = new Numbering();
  #base: Base;
  /** Replaced snapshots that reads still use. */
  #retired: Snapshot[] = [];
  /** The streams that are being read into memory. Each resolves when its change is whole, or has been dropped. */
  readonly #holding = new Set<Promise<unknown>>();
  /** Stops the reading of those streams. */
  readonly #disposal = new AbortController();
  /** Whether an automatic commit waits for them. */
  #isCommitPutOff = false;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(storage: Storage, base: Base, options: EditorOptions, settings: Settings) {
    super(base.snapshot);
    this.storage = storage;
    this.#options = options;
    this.#settings = settings;
    this.#base = base;
    this.#changes = new ChangeLog(base.snapshot);
    offerDisposal(this);
  }

  /** The options that it was opened with, which are the defaults of new entries. A getter would print their password. */
  options(): EditorOptions {
    return this.#options;
  }

  /** Opens an archive, or starts one if there is none. It first undoes an edit that a crash interrupted. */
  static async open(storage: Storage, given: EditorOptions = {}): Promise<ZipEditor> {
    const options = checkWritingOptions(given);
    checkWritable(storage);
    const onRead = (own: object): void => warnOfUnknownOptions(own, options.onWarning);
    const settings = resolveSettings({ ...options, onRead }, storage);
    await unlessAborted(
      io(async () => storage.recover?.()),
      options.signal,
    );
    return new ZipEditor(storage, await loadBase(storage, options, settings), options, settings);
  }

  /**
   * Adds or replaces an entry. A blob, a storage or a function is opened at the commit. Bytes are copied,
   * and a stream is read into memory, now.
   */
  add(name: string, input?: EntryInput, options: AddOptions = {}): Promise<void> {
    return this.#add(name, input, options, this.#options.commit === 'auto');
  }

  /** Adds or replaces an entry whose content is written to the stream, and held in memory until the commit. */
  writable(name: string, options: AddOptions = {}): WritableStream<Uint8Array> {
    return new EntryStreams().open(name, (input) => this.#add(name, input, options, false));
  }

  /**
   * Removes entries, and gives their number. A string is an entry's name or, failing that, a folder's, which
   * stands for all that is in it or, failing that, a glob. One that matches nothing is an `ENTRY_NOT_FOUND`.
   * An entry stands for itself alone. A predicate chooses among the committed entries. `options` narrow the choice.
   */
  async remove(
    targets: string | ZipEntry | readonly (string | ZipEntry)[] | ((entry: ZipEntry) => boolean),
    options?: SelectionOptions,
  ): Promise<number> {
    const narrow = this.#narrowing(options);
    if (typeof targets === 'function') return this.#removeChosen(entryMatcher(targets), narrow);
    const list = [targets].flat();
    if (!list.every((target) => (typeof target === 'string' ? target : target?.header))) {
      throw new TypeError('Pass names, folders, globs, entries or a predicate');
    }
    const names = list.map((target) => (typeof target === 'string' ? target : target.name));
    const selections = list.map((target) =>
      typeof target === 'string' ? selection(target, treeOrGlob) : exactly(target),
    );
    return this.#change(removal(names, selections, narrow));
  }

  /** Renames an entry, or a folder with all that is in it. The empty name is the root, on either side. */
  async rename(from: string, to: string, options: RenameOptions = {}): Promise<void> {
    checkName(from);
    checkName(to);
    const { replace, directoryOnly } = checkWritingOptions(options, this.#options.onWarning);
    const select = selection(from, treeOrAll);
    return this.#change({
      summary: { kind: 'rename', name: from, to },
      apply: (plan) => rename(plan, select(plan), from, to, { replace, directoryOnly }),
    });
  }

  /** Changes an entry's comment, times, mode, attributes or extra fields. */
  async update(name: string, metadata: EntryMetadata): Promise<void> {
    checkName(name);
    checkWritingOptions(metadata, this.#options.onWarning);
    const asked: EntryMetadata = Object.fromEntries(METADATA.map((key) => [key, metadata[key]]));
    // Refuses bad values now, rather than at every commit.
    newDraft(name, 'file', asked, undefined);
    const changes = holdOptions(asked);
    const select = selection(name, entriesNamed);
    return this.#change({
      summary: { kind: 'update', name },
      apply: (plan) => update(plan, select(plan), changes),
    });
  }

  /** Changes the archive's comment. */
  async setComment(comment: string): Promise<void> {
    const bytes = encodeComment(comment, this.#settings);
    return this.#change({
      summary: { kind: 'comment', comment },
      apply(plan) {
        plan.comment = bytes;
      },
    });
  }

  /** The changes since the last commit, oldest first. */
  pending(): PendingChange[] {
    return this.#changes.summaries;
  }

  /** Drops the pending changes. */
  rollback(): Promise<void> {
    return this.#inTurn(async () => {
      this.#changes.clear();
      // No commit needs those streams any more.
      this.#holding.clear();
    });
  }

  /** Applies the pending changes, all or none. `CONFLICT` means that another writer came first: see `refresh`. */
  commit(options: OperationOptions = {}): Promise<void> {
    return this.#operate(options, async (checked) => {
      if (this.#changes.count || !this.#base.exists) await this.#commit(this.#options.strategy, checked);
    });
  }

  /** Commits by rewriting, whatever the strategy, which drops the dead space of in-place edits. */
  compact(options: OperationOptions = {}): Promise<void> {
    return this.#operate(options, (checked) => this.#commit('rewrite', checked));
  }

  /**
   * Moves to the storage's latest state, and lays the pending changes over that. Each touches only the entries
   * that it touched before. If one no longer applies, this fails and nothing changes.
   */
  refresh(): Promise<void> {
    return this.#inTurn(() => this.#reload(this.#settings.signal));
  }

  /** Releases the storage. With pending changes it fails with `PENDING_CHANGES`, and the editor stays open. */
  override close(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#catchUp();
      const actual = this.#changes.count;
      if (actual)
        throw new ZipError('PENDING_CHANGES', 'Commit or roll back the pending changes first', { actual });
      await this.#shut();
    });
  }

  /** Drops any pending changes, and closes the editor. */
  [Symbol.asyncDispose](): Promise<void> {
    this.#disposal.abort(new ZipError('CANCELLED', 'The editor was disposed'));
    return this.#inTurn(() => this.#catchUp().finally(() => this.#shut()));
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(task);
    this.#turn = result.catch(ignore);
    return result;
  }

  /** An abort ends the wait for the turn too. The task then fails by the same signal. */
  async #operate(given: OperationOptions, task: (options: OperationOptions) => Promise<void>): Promise<void> {
    const options = checkOptions(given);
    warnOfUnknownOptions(options, this.#options.onWarning);
    const waiting = unlessAborted(this.#turn, options.signal);
    const result = this.#inTurn(async () => {
      await unlessAborted(Promise.all(this.#holding), options.signal);
      await task(options);
    });
    await waiting;
    await result;
  }

  /** With `holdsTurn`, later calls wait until a stream has been read, so that each can be committed by itself. */
  async #add(
    given: string,
    input: EntryInput | undefined,
    options: AddOptions,
    holdsTurn: boolean,
  ): Promise<void> {
    const { name, type } = describeAdd(given, input, options, this.#options, this.#settings);
    const original = originalOf(input);
    // A function or a promise may yet give a `File`, which has a date.
    const isLate = typeof input === 'function' || isPromise(input);
    const own = withDefaults(
      original || isLate ? {} : { mtime: dateOf(input) ?? new Date() },
      holdOptions(options),
    );
    const origin: Origin = { kind: 'added', input: original ? input : holdBytes(input), options: own };
    const isNumbered =
      (own.duplicateNames ?? this.#options.duplicateNames) === 'number' &&
      !own.replace &&
      type !== 'directory';
    const summary = { kind: 'add' as const, name };
    const change: Change<void> = {
      summary,
      apply: (plan) => {
        if (isNumbered) summary.name = this.#freeName(plan, name);
        change.undo = put(plan, summary.name, type, origin, own.replace !== false);
      },
      // The source of a copy may be an editor, whose commits replace its snapshot.
      release: original?.snapshot.use(),
    };
    if (input === undefined || !isOneShot(input)) return this.#change(change);

    const signals = [this.#settings.signal, this.#disposal.signal];
    const { isWhole, stop } = holdStream(origin, name, this.#settings.limits, signals);
    const changing = holdsTurn
      ? this.#inTurn(async () => (await isWhole) && this.#applyAndCommit(change))
      : this.#changeAhead(change, isWhole);
    // A change that is refused needs no more of its stream.
    await changing.finally(stop);
  }

  #freeName(plan: Plan, name: string): string {
    const isTaken = (each: string): boolean => plan.matching(each).length + plan.inside(each).length > 0;
    return isTaken(name) ? numbered(this.#numbering, name, isTaken, this.#options.onWarning) : name;
  }

  /** Gives a change its place now and its content later, so that a stream which is still open holds up no other. */
  async #changeAhead(change: Change, isWhole: Promise<boolean>): Promise<void> {
    const placed = this.#inTurn(async () => {
      this.#apply(change);
      // In turn, so that only a commit that was called after this waits for it.
      this.#holding.add(settled);
      await this.#commitIfAuto();
    });
    const settled: Promise<void> = Promise.all([isWhole.catch(ignore), placed]).then(([isKept]) => {
      if (!isKept) this.#changes.drop(change);
      this.#holding.delete(settled);
    });
    await settled;
    // Also after a failure, since other changes may have waited for this stream.
    if (this.#options.commit === 'auto') await this.#inTurn(() => this.#commitIfAuto());
    await isWhole;
  }

  /** What is no options object is passed over, as is the index that `names.map(remove)` brings. */
  #narrowing(given: SelectionOptions | undefined): Narrow | undefined {
    if (!isRecord(given)) return undefined;
    const options = withDefaults({ onWarning: this.#options.onWarning }, checkOptions(given));
    warnOfUnknownOptions(options);
    return narrowing(entrySelector(options, this));
  }

  /** In turn, so that the predicate sees no entry that an earlier change has removed or replaced. */
  #removeChosen(isChosen: (entry: ZipEntry) => boolean, narrow: Narrow | undefined): Promise<number> {
    return this.#inTurn(() => {
      const names: string[] = [];
      const selections: Selection[] = [];
      for (const { name, origin } of this.#changes.plan.items()) {
        if (origin.kind !== 'kept' || !isChosen(origin.entry)) continue;
        names.push(name);
        selections.push(exactly(origin.entry, name));
      }
      return this.#applyAndCommit(removal(names, selections, narrow));
    });
  }

  #change<T>(change: Change<T>): Promise<T> {
    return this.#inTurn(() => this.#applyAndCommit(change));
  }

  async #applyAndCommit<T>(change: Change<T>): Promise<T> {
    const result = this.#apply(change);
    await this.#commitIfAuto();
    return result;
  }

  #apply<T>(change: Change<T>): T {
    try {
      checkEditable(this.snapshot, this.storage);
      return this.#changes.add(change);
    } catch (error) {
      change.release?.();
      throw error;
    }
  }

  /** While a stream is open its change is not whole, so the commit is left to the end of that stream. */
  async #commitIfAuto(): Promise<void> {
    const isDue = this.#options.commit === 'auto' && this.#changes.count > 0;
    this.#isCommitPutOff = isDue && this.#holding.size > 0;
    if (isDue && !this.#isCommitPutOff) await this.#commit(this.#options.strategy, {});
  }

  /** Makes up for such a commit, whose changes have been reported as done. */
  async #catchUp(): Promise<void> {
    if (!this.#isCommitPutOff) return;
    await Promise.all(this.#holding);
    await this.#commitIfAuto();
  }

  async #commit(strategy: EditorOptions['strategy'], operation: OperationOptions): Promise<void> {
    checkEditable(this.snapshot, this.storage);
    const wasSet = isVolumeSet(this.snapshot.source);
    const { ifVersion, exists } = this.#base;
    const { plan } = this.#changes;
    const storage: PlanStorage = this.storage;
    const options = {
      ...withDefaults(this.#options, operation),
      signal: eitherSignal(this.#options.signal, operation.signal),
      inPlace: exists && strategy === 'in-place',
      ifVersion,
    };
    await (storage.commitPlan?.(plan, options) ?? commitPlan(plan, storage, options));
    this.#changes.clear();
    // Without the signal: once a commit has landed, an abort must not report it as failed.
    await this.#reload(undefined).catch(async (cause) => {
      // Going on from the old state would undo this commit.
      await this.#shut();
      throw new ZipError('IO_ERROR', 'The commit landed, but the archive could not be opened again', {
        cause,
      });
    });
    warnOfOtherGuess(plan.base, this.snapshot, options.onWarning);
    // A set that has shrunk to one volume is valid, but still has the marker at which Java's streams stop.
    if (wasSet && !isVolumeSet(this.snapshot.source)) await this.#commit('rewrite', {}).catch(ignore);
  }

  async #reload(signal: AbortSignal | undefined): Promise<void> {
    const old = this.snapshot;
    const base = await loadBase(this.storage, { ...this.#options, signal }, { ...this.#settings, signal });
    Object.assign(base.snapshot.settings, { signal: this.#settings.signal });
    try {
      this.#changes.rebase(base.snapshot);
    } catch (error) {
      await base.snapshot.source.close();
      throw error;
    }
    this.#base = base;
    this.show(base.snapshot);
    this.#retired = [...this.#retired, old].filter(({ users }) => users > 0);
    await old.retire();
  }

  async #shut(): Promise<void> {
    const current = this.show(undefined);
    this.#changes.clear();
    for (const { source } of current ? [current, ...this.#retired] : []) await source.close();
  }
}

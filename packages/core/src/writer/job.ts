import type { Encryption } from '../entry/ciphers.js';
import type { Settings } from '../entry/settings.js';
import { replaceFields } from '../format/extra-fields.js';
import type { ContentObserver, ExtraField, ListingLayout } from '../plugins/extension.js';
import type { Draft } from './draft.js';
import type { Output } from './output.js';

/** What all entries of one write share. */
export interface WriteContext {
  readonly settings: Settings;
  readonly output: Output;
  readonly signal: AbortSignal;
  /** Set when local headers are masked. */
  readonly listing: ListingLayout | undefined;
  /** Sees how each entry is about to be encrypted. */
  onEncryption?(encryption: Encryption, name: string): Promise<void>;
  /** Counts content toward the progress. */
  report(entry: string, bytes: number): void;
}

/** Writes a prepared entry when its turn has come, and gives its central record, or none if it is left out. */
export type WriteStep = () => Promise<Uint8Array | undefined>;

/** One entry on its way into an archive. */
export interface Job {
  readonly name: string;
  /** The length of its content, if known. */
  readonly size: number | undefined;
  /** Called when the job is taken on. */
  start?(): void;
  /** Does what can be done before its turn, beside other jobs, holding at most about one chunk. */
  prepare(context: WriteContext): Promise<WriteStep>;
  /** Lets go of the input. Called once at the end, whatever happened. */
  release?(): Promise<void> | undefined;
}

export type Seal = ContentObserver<readonly ExtraField[]>;

export function startSeals({ extensions }: Settings, name: string, isListing: boolean): Seal[] {
  return extensions.flatMap((extension) => extension.seal?.({ name, isListing }) ?? []);
}

export async function finishSeals(draft: Draft, seals: readonly Seal[]): Promise<void> {
  for (const seal of seals) {
    const fields = await seal.finish();
    draft.central = replaceFields(
      draft.central,
      fields.map(({ id }) => id),
      fields,
    );
  }
}

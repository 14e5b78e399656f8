// Decides what an entry's headers declare. Writing and predicting both follow it.

import { unlessAborted } from '../base/abort.js';
import { type Encryption, findCipher } from '../entry/ciphers.js';
import { findCodec, type Settings } from '../entry/settings.js';
import { ZipError } from '../errors.js';
import { FLAG_DESCRIPTOR, METHOD_STORE } from '../format/constants.js';
import { type Compressor, framing } from './compress.js';
import { setFields } from './draft.js';
import type { WriteContext } from './job.js';
import type { NewEntry } from './new-entry.js';
import type { EntryFormat } from './options.js';

/** An entry whose encryption is settled. */
export interface Planned extends NewEntry {
  readonly settings: Settings;
  readonly encryption: Encryption | undefined;
}

export function chooseEncryption(
  name: string,
  format: EntryFormat,
  { settings, signal, onEncryption }: Pick<WriteContext, 'settings'> & Partial<WriteContext>,
): Promise<Encryption | undefined> | undefined {
  const { password, encryption: scheme = password !== undefined && 'aes256' } = format;
  if (!scheme) return;
  const choose = async (): Promise<Encryption | undefined> => {
    const encryption = await findCipher(settings.ciphers, scheme, name).encryption(name, scheme, format);
    if (encryption) await onEncryption?.(encryption, name);
    return encryption;
  };
  // A password function may be a prompt that nobody answers.
  return unlessAborted(choose(), signal);
}

/** Under a forced descriptor even data that does not shrink is compressed, since Java refuses it stored. */
export function keepsCodec({ codec, options }: NewEntry): boolean {
  return !!codec && options.descriptor === 'always';
}

/** Puts method and encryption into the headers. */
export function declare(making: Planned, codec: Compressor | undefined, descriptor: boolean): void {
  const { draft, options, encryption, settings } = making;
  const { header } = draft;
  header.method = options.raw?.method ?? codec?.method ?? METHOD_STORE;
  if (header.method !== METHOD_STORE) {
    header.versionNeeded = (codec ?? findCodec(settings, header.method))?.versionNeeded ?? 20;
  }
  header.flags |= (codec?.flags?.({ level: options.level, options: options.codecOptions }) ?? 0) & 6;
  if (descriptor) {
    header.flags |= FLAG_DESCRIPTOR;
    header.versionNeeded = Math.max(header.versionNeeded, 20);
  }
  if (encryption) setFields(draft, [], encryption.declare(header));
}

/** How a large entry is written. When its CRC and sizes are not known first, a descriptor or a patch supplies them. */
export interface StreamPlan {
  readonly codec: Compressor | undefined;
  /** A first pass over the input finds CRC and sizes. */
  readonly measure: boolean;
  /** The caller gave them. */
  readonly declared: boolean;
}

export function planStream(
  making: Planned,
  chosen: Compressor | undefined,
  size: number | undefined,
  repeatable: boolean,
  canPatch: boolean,
): StreamPlan {
  const { draft, options, encryption } = making;
  const { raw, descriptor: wish } = options;
  const declared = !!raw && size !== undefined;
  // ZipCrypto's header holds a byte of the CRC, which no patch can supply afterwards.
  const stuck = wish !== 'always' && !declared && (!canPatch || encryption?.scheme === 'zipcrypto');
  const measure = stuck && repeatable && (!chosen || wish === 'never');
  const descriptor = wish === 'always' || (stuck && !measure);
  if (descriptor && wish === 'never') {
    throw new ZipError('UNSUPPORTED_OPERATION', 'This stream needs a data descriptor', { entry: draft.name });
  }
  const codec = chosen ?? (stuck && descriptor && !encryption && !raw ? framing : undefined);
  declare(making, codec, descriptor);
  draft.header.size = Math.max(size ?? Infinity, raw?.size ?? 0);
  return { codec, measure, declared };
}

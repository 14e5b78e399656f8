import { ZipError } from '../errors.js';
import type { Encryption } from './encrypt.js';
import type { EntryFormat } from './options.js';

/** How a large entry's CRC and sizes get into the archive. Without either flag, the header is patched. */
export interface StreamLayout {
  /** A first pass over the input finds them. */
  readonly measure: boolean;
  /** They follow the data. */
  readonly descriptor: boolean;
  /** The data is wrapped as level-0 deflate, since it would be stored with a descriptor. */
  readonly frame: boolean;
}

export function streamLayout(
  name: string,
  wish: EntryFormat['descriptor'],
  facts: { stored: boolean; repeatable: boolean; canPatch: boolean; encryption: Encryption | undefined },
): StreamLayout {
  // ZipCrypto's header holds a byte of the CRC, which no patch can supply afterwards.
  const unpatchable = !facts.canPatch || facts.encryption?.scheme === 'zipcrypto';
  if (wish === 'always' || !unpatchable)
    return { measure: false, descriptor: wish === 'always', frame: false };
  if (facts.repeatable && (facts.stored || wish === 'never'))
    return { measure: true, descriptor: false, frame: false };
  if (wish === 'never') {
    const message =
      'A long stream needs a data descriptor here; allow one, or pass input that can be read twice';
    throw new ZipError('UNSUPPORTED_OPERATION', message, { entry: name });
  }
  return { measure: false, descriptor: true, frame: facts.stored && !facts.encryption };
}

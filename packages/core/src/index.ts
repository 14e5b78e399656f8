export { ZipError, type ZipErrorCode, type ZipErrorDetails } from './errors.js';
export type { Cipher, CipherContext, Decryptor, EncryptionScheme, Encryptor } from './plugins/cipher.js';
export type { Codec, CompressContext, Crc32, DecompressContext } from './plugins/codec.js';
export type {
  BeginOptions,
  Source,
  Storage,
  Transaction,
  Volumes,
  VolumeTransaction,
} from './plugins/storage.js';

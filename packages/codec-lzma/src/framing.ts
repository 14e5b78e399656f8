// The constants of the xz container, and of the LZMA2 inside it.

export const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
export const XZ_END_MAGIC = [0x59, 0x5a];
export const LZMA2_FILTER = 0x21;

// An LZMA2 chunk's first byte. From COMPRESSED on, each value also does what the ones before it do.
export const END = 0;
export const STORED_AFTER_RESET = 1;
export const STORED = 2;
export const COMPRESSED = 0x80;
export const NEW_STATE = 0xa0;
export const NEW_PROPERTIES = 0xc0;
export const NEW_DICTIONARY = 0xe0;

// Record signatures (APPNOTE 4.3).
export const LOCAL_SIGNATURE = 0x04034b50;
export const CENTRAL_SIGNATURE = 0x02014b50;
export const END_SIGNATURE = 0x06054b50;
export const END64_SIGNATURE = 0x06064b50;
export const LOCATOR_SIGNATURE = 0x07064b50;
/** Also the first four bytes of a split set. */
export const DESCRIPTOR_SIGNATURE = 0x08074b50;
/** Starts a split set that turned out to need one volume (APPNOTE 8.5.4). */
export const UNSPLIT_SIGNATURE = 0x30304b50;

// Fixed lengths of the records.
export const LOCAL_LENGTH = 30;
export const CENTRAL_LENGTH = 46;
export const END_LENGTH = 22;
export const END64_LENGTH = 56;
export const LOCATOR_LENGTH = 20;

// General purpose flags (APPNOTE 4.4.4).
export const FLAG_ENCRYPTED = 0x1;
export const FLAG_DESCRIPTOR = 0x8;
export const FLAG_STRONG = 0x40;
export const FLAG_UTF8 = 0x800;
export const FLAG_MASKED = 0x2000;

// Extra field ids.
export const FIELD_ZIP64 = 0x0001;
export const FIELD_NTFS = 0x000a;
export const FIELD_TIMESTAMP = 0x5455;
export const FIELD_OLD_UNIX = 0x5855;
export const FIELD_UNICODE_COMMENT = 0x6375;
export const FIELD_UNICODE_PATH = 0x7075;
export const FIELD_AES = 0x9901;
export const FIELD_GROWTH_HINT = 0xa220;
export const FIELD_DIGEST = 0x1a51;
export const FIELD_SIGNATURE = 0x10c5;
export const FIELD_LISTING = 0xcdcd;
export const FIELD_ALIGNMENT = 0xd935;

export const METHOD_STORE = 0;
export const METHOD_DEFLATE = 8;
export const METHOD_AES = 99;

export const HOST_UNIX = 3;

// "Version needed to extract" (APPNOTE 4.4.3).
export const VERSION_STORE = 10;
/** Also folders, descriptors and ZipCrypto. */
export const VERSION_DEFLATE = 20;
export const VERSION_ZIP64 = 45;
export const VERSION_AES = 51;

// A field that holds its largest value says "see the Zip64 record".
export const MAX16 = 0xffff;
export const MAX32 = 0xffffffff;

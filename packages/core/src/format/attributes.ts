// External attributes (APPNOTE 4.4.15): DOS bits in the low byte and, from Unix hosts, st_mode in the high half.
import type { EntryType } from '../plugins/extension.js';
import { HOST_UNIX } from './constants.js';
import type { Header } from './header.js';

const DOS_READ_ONLY = 0x01;
const DOS_DIRECTORY = 0x10;
const UNIX_TYPES = { file: 0o100000, directory: 0o040000, symlink: 0o120000 };

function isUnixHost(host: number): boolean {
  return host === HOST_UNIX || host === 19;
}

/** FAT, HPFS, NTFS (10 to PKWARE, 11 to Info-ZIP) and VFAT. */
export function isDosHost(header: Header): boolean {
  return [0, 6, 10, 11, 14].includes(header.versionMadeBy >> 8);
}

function unixMode(header: Header): number {
  const mode = isUnixHost(header.versionMadeBy >> 8) ? header.externalAttributes >>> 16 : 0;
  // Some Java writers store "no mode" as -1.
  return mode === 0xffff ? 0 : mode;
}

export function readType(header: Header, name: string): EntryType {
  if (name.endsWith('/')) return 'directory';
  const kind = unixMode(header) & 0o170000;
  if (kind === UNIX_TYPES.symlink) return 'symlink';
  const marked = kind ? kind === UNIX_TYPES.directory : header.externalAttributes & DOS_DIRECTORY;
  return marked && header.size === 0 ? 'directory' : 'file';
}

function modeFromDos(dos: number, type: EntryType): number {
  // On a Windows folder the read-only bit means "customised", not "protected".
  if (type === 'file') return dos & DOS_READ_ONLY ? 0o444 : 0o644;
  return type === 'directory' ? 0o755 : 0o777;
}

function dosFromMode(mode: number, type: EntryType): number {
  return (type === 'directory' ? DOS_DIRECTORY : 0) | (mode & 0o200 ? 0 : DOS_READ_ONLY);
}

export function readMode(header: Header, type: EntryType): number {
  return (unixMode(header) || modeFromDos(header.externalAttributes, type)) & 0o7777;
}

export function readDosAttributes(header: Header, type: EntryType): number {
  return (header.externalAttributes & 0xff) | dosFromMode(readMode(header, type), type);
}

/** Whichever of `mode` and `dos` is missing follows from the other. */
export function encodeAttributes(type: EntryType, host: number, mode?: number, dos = 0): number {
  const permissions = (mode ?? modeFromDos(dos, type)) & 0o7777;
  const high = isUnixHost(host) ? UNIX_TYPES[type] | permissions : 0;
  return high * 0x10000 + (dos | dosFromMode(permissions, type));
}

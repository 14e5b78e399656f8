import { ZipError } from '@zipwright/core';

const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)/i;

/** Why Windows would not take a segment for the ordinary file that it seems to name. */
export function windowsObjection(segment: string): string | undefined {
  if (segment.includes(':')) return 'names a drive or an alternate data stream';
  if (DEVICE.test(segment)) return 'names a device';
  if (/[<>"|?*]|[^ -\uffff]/.test(segment)) return 'holds a character that Windows forbids';
  return /[. ]$/.test(segment) ? 'has a part that ends in a dot or a space, which Windows drops' : undefined;
}

/** A backslash counts as a separator here on every system: what would escape on one is refused on all. */
function objection(name: string): string | undefined {
  if (name.includes('\0')) return 'holds a NUL';
  if (/^([\\/]|[a-z]:([\\/]|$))/i.test(name)) return 'is an absolute path';
  return /(^|[\\/])\.\.([\\/]|$)/.test(name) ? 'has a ".." segment' : undefined;
}

function refuse(why: string | undefined, entry: string): void {
  if (why) throw new ZipError('UNSAFE_NAME', `The name ${why}, so it is not extracted`, { entry });
}

/** Splits a name that stays inside its folder, and throws `UNSAFE_NAME`, naming `entry`, for any other. */
export function safeSegments(name: string, windows: boolean, entry: string = name): string[] {
  // Dropbox adds an entry named "/".
  if (name === '/') return [];
  refuse(objection(name), entry);
  const segments = name.split(windows ? /[\\/]/ : '/').filter((segment) => segment && segment !== '.');
  if (windows) for (const segment of segments) refuse(windowsObjection(segment), entry);
  if (segments.length === 0 && !entry.endsWith('/')) refuse('is empty', entry);
  return segments;
}

// The values of flags, and their parsers.

/** What --method takes without a plug-in. */
export const METHODS: readonly string[] = ['deflate', 'store', 'bzip2', 'zstd', 'lzma', 'xz'];

/** Bytes, or a number with `k`, `m`, `g` or `t`, each 1024 times the last. */
export function size(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(number) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new RangeError('Give a size such as 4096, 64k, 100m or 2g.');
}

export function volumeSize(text: string): number {
  if (size(text) === 0) throw new RangeError('A volume cannot be empty.');
  return size(text);
}

export function chunkSize(text: string): number {
  if (size(text) < 0x1000 || size(text) > 0x4000000) throw new RangeError('Give a size from 4k to 64m.');
  return size(text);
}

export function integer(least: number, most?: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= (most ?? Number.MAX_SAFE_INTEGER)) return value;
    throw new RangeError(`Give a whole number from ${least}${most ? ` to ${most}` : ' up'}.`);
  };
}

export function alignment(text: string): number {
  const value = integer(1, 32768)(text);
  if (value & (value - 1)) throw new RangeError('Give a power of two, such as 4 or 4096.');
  return value;
}

/** An empty name is most often a shell variable that is not set. */
/** Whether a word is a URL of any kind. One letter would be a drive. */
export function hasScheme(text: string): boolean {
  // Joining paths makes one slash of the two.
  return /^([a-z][a-z\d+.-]+:\/|s3:|https?:)\//i.test(text);
}

export function folder(text: string): string {
  if (text === '') throw new RangeError('Give a folder; the working one is ".".');
  return text;
}

export function glob(text: string): string {
  if (text === '') throw new RangeError('Give a name or a glob.');
  return text;
}

/** `GLOB=755`. The glob may hold an equals sign itself. */
export function globAndMode(text: string): { glob: string; mode: number } {
  const [, glob, octal] = /^(.+)=(0?[0-7]{3,4})$/s.exec(text) ?? [];
  if (!glob) throw new RangeError('Give a glob and an octal mode, as in bootstrap=755.');
  return { glob, mode: Number.parseInt(octal, 8) };
}

/** Also takes `none`, which lifts the limit. */
export function limit(parse: (text: string) => number): (text: string) => number {
  return (text) => (text === 'none' ? Infinity : parse(text));
}

import { fstatSync, writeSync } from 'node:fs';

/** Node sets a standard stream up on first use, which costs as much as listing a small archive. */
export function standardStream(name: 'stdout' | 'stderr'): NodeJS.WriteStream {
  const stream = process[name];
  // Each write hears of its own failure. Without a listener, a closed pipe also ends in a stack trace.
  if (!stream.listenerCount('error')) stream.on('error', () => {});
  return stream;
}

const terminals: Partial<Record<'stdout' | 'stderr', boolean>> = {};

/** A pipe or a file shows without setting the stream up. */
export function isTerminal(name: 'stdout' | 'stderr'): boolean {
  const mayBeOne = (): boolean =>
    process.platform === 'win32' || fstatSync(name === 'stdout' ? 1 : 2).isCharacterDevice();
  terminals[name] ??= mayBeOne() && !!process[name].isTTY;
  return terminals[name];
}

/** What any pipe takes whole or not at all. */
const ATOMIC_LENGTH = 4096;

/** Writes to standard output without its stream, if the text is short and that works. Gives the rest. */
export function writeDirectly(text: string): Uint8Array {
  const bytes = Buffer.from(text);
  // The Windows console needs the stream's conversion to UTF-16.
  if (bytes.length > ATOMIC_LENGTH || process.platform === 'win32') return bytes;
  try {
    return bytes.subarray(writeSync(1, bytes));
  } catch {
    // The stream waits for a full pipe, and reports any other failure.
    return bytes;
  }
}

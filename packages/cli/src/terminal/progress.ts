import type { Progress } from '@zipwright/core';
import { escapeText } from './escape.js';
import { formatDuration, formatSize } from './quantities.js';

const REDRAW_MS = 100;
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';

/** One line for `elapsed` seconds of work. Share and time left show only when the total is known. */
export function progressLine(
  { entry, bytes, totalBytes }: Progress,
  elapsed: number,
  columns: number,
): string {
  const rate = elapsed > 0 ? bytes / elapsed : 0;
  const parts = [formatSize(bytes), `${formatSize(rate)}/s`];
  if (totalBytes) {
    const share = Math.min(bytes / totalBytes, 1);
    const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    parts.unshift(`[${bar}] ${`${Math.floor(share * 100)}%`.padStart(4)}`);
    parts.push(`${rate ? formatDuration(((1 - share) * totalBytes) / rate) : '-:--'} left`);
  }
  let line = '';
  // A line that wraps cannot be erased, so any character that may be wide counts as two columns.
  let room = columns - 1;
  for (const character of [...parts, escapeText(entry)].join('  ')) {
    room -= character < '\u1100' ? 1 : 2;
    if (room < 0) break;
    line += character;
  }
  return line;
}

export class ProgressBar {
  #started: number | undefined;
  #drawn = 0;
  #visible = false;
  #hidden = false;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  update(progress: Progress): void {
    const now = Date.now();
    if (this.#hidden || now - this.#drawn < REDRAW_MS) return;
    this.#started ??= now;
    this.#drawn = now;
    this.#visible = true;
    this.terminal.write(
      ERASE_LINE + progressLine(progress, (now - this.#started) / 1000, this.terminal.columns || 80),
    );
  }

  clear(): void {
    if (this.#visible) this.terminal.write(ERASE_LINE);
    this.#visible = false;
  }

  /** The time spent does not count against the rate. */
  async hiddenDuring<T>(task: () => Promise<T>): Promise<T> {
    const since = Date.now();
    this.clear();
    this.#hidden = true;
    try {
      return await task();
    } finally {
      this.#hidden = false;
      if (this.#started) this.#started += Date.now() - since;
    }
  }
}

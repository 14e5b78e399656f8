import type { Progress } from '@zipwright/core';
import { escapeText } from './escape.js';
import { cut } from './layout.js';
import { formatDuration, formatSize } from './quantities.js';

const REDRAW_MS = 100;
const BAR_WIDTH = 20;
/** Below this many columns, the bar is shorter and the rate gives way to the time left. */
const NARROW = 66;
const ERASE_LINE = '\r\x1b[K';

/** One line for `elapsed` seconds of work. Share and time left show only when the total is known. */
export function progressLine(
  { entry, bytes, totalBytes }: Progress,
  elapsed: number,
  columns: number,
): string {
  const rate = elapsed > 0 ? bytes / elapsed : 0;
  const isNarrow = columns < NARROW;
  const parts = [formatSize(bytes), ...(isNarrow && totalBytes ? [] : [`${formatSize(rate)}/s`])];
  if (totalBytes) {
    const share = Math.min(bytes / totalBytes, 1);
    const width = isNarrow ? BAR_WIDTH / 4 : BAR_WIDTH;
    const bar = '#'.repeat(Math.floor(share * width)).padEnd(width, '-');
    parts.unshift(`[${bar}] ${`${Math.floor(share * 100)}%`.padStart(4)}`);
    parts.push(`${rate ? formatDuration(((1 - share) * totalBytes) / rate) : '-:--'} left`);
  }
  // A line that wraps cannot be erased.
  return cut([...parts, escapeText(entry)].join('  '), columns - 1)[0];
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

// Runs the built command as its users do.
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { stripVTControlCharacters } from 'node:util';
import { ZipReaderSync } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect } from 'vitest';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { rawZip } from '../../../core/test/support/raw-zip.js';

export const COMMAND = join(import.meta.dirname, '../../dist/zipwright.js');

/** Without the caller's passwords and settings. */
const ENV = { PATH: process.env.PATH, TZ: 'UTC', TERM: 'xterm' };

export interface Outcome {
  status: number | null;
  signal: string | null;
  bytes: Buffer;
  out: string;
  err: string;
}

interface Options {
  input?: Uint8Array | string;
  env?: Record<string, string>;
}

/** Words are split at spaces; an array is passed as it is. */
type Line = string | string[];

function words(line: Line): string[] {
  return typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
}

export async function outcomeOf(child: ChildProcessWithoutNullStreams): Promise<Outcome> {
  const [bytes, err, [status, signal]] = await Promise.all([
    buffer(child.stdout),
    buffer(child.stderr),
    once(child, 'close'),
  ]);
  return { status, signal, bytes, out: `${bytes}`, err: `${err}` };
}

/** The lines that stay on a terminal, without colour and without what was erased. */
export function visible(screen: string): string[] {
  return screen
    .trimEnd()
    .split('\r\n')
    .map((line) => stripVTControlCharacters(line.split('\r\x1b[K').at(-1) as string));
}

const FLAG_UTF8 = 0x800;

/** A folder to work in. */
export class Desk {
  readonly folder = scratch();
  /** The width of the pseudo-terminal. */
  columns = 120;

  constructor(files: Record<string, Uint8Array | string> = {}) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, content: Uint8Array | string): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  read(name: string): Buffer {
    return readFileSync(this.path(name));
  }

  /** Everything below a folder, sorted. */
  files(name = '.'): string[] {
    return readdirSync(this.path(name), { recursive: true, encoding: 'utf8' }).sort();
  }

  start(line: Line, env: Options['env'] = {}): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [COMMAND, ...words(line)], { cwd: this.folder, env: { ...ENV, ...env } });
  }

  run(line: Line, { input, env }: Options = {}): Outcome {
    const options = { cwd: this.folder, env: { ...ENV, ...env }, input, maxBuffer: 1 << 28 };
    const { status, signal, stdout, stderr } = spawnSync(
      process.execPath,
      [COMMAND, ...words(line)],
      options,
    );
    return { status, signal, bytes: stdout, out: `${stdout}`, err: `${stderr}` };
  }

  /** Expects success without a word on standard error. */
  ok(line: Line, options?: Options): Outcome {
    const outcome = this.run(line, options);
    expect([outcome.status, outcome.err]).toEqual([0, '']);
    return outcome;
  }

  /** Expects an error of one or two lines, and gives it. */
  fails(status: 1 | 2, line: Line, options?: Options): string {
    const outcome = this.run(line, options);
    expect(outcome.err).toMatch(/^zipwright: .+\n(.+\n)?$/);
    expect(outcome.status, outcome.err).toBe(status);
    return outcome.err;
  }

  json(line: string, options?: Options) {
    return JSON.parse(this.ok(`${line} --json`, options).out);
  }

  /** Runs another program here. */
  tool(name: string, line: Line, input?: Uint8Array): string {
    return `${run(name, words(line), { cwd: this.folder, input })}`;
  }

  /** Has another program, if it is installed, succeed here, and print `expected` if that is given. */
  crossCheck(name: string, line: Line, expected?: string, input?: Uint8Array): void {
    crossCheck(name, () => expect(this.tool(name, line, input)).toEqual(expected ?? expect.any(String)));
  }

  /** An archive's names. Info-ZIP must agree. */
  names(archive: string): string[] {
    const names = Array.from(ZipReaderSync.open(memory(this.read(archive))).entries(), ({ name }) => name);
    this.crossCheck('unzip', ['-Z1', archive], `${names.join('\n')}\n`);
    return names;
  }

  /** Every file with its content and time, to show that nothing was written. */
  state(): unknown {
    return this.files().map((name) => {
      const stats = lstatSync(this.path(name));
      return [name, stats.mtimeMs, stats.isFile() && this.read(name)];
    });
  }

  /** Writes stored entries with exactly these names, without the library. */
  rawZip(archive: string, entries: [name: string | Uint8Array, content: string][], comment = ''): void {
    const raw = entries.map(([name, content]) => {
      const isText = typeof name === 'string';
      const flags = isText && /[^\0-\x7f]/.test(name) ? FLAG_UTF8 : 0;
      return { name, content, flags, mode: isText && name.endsWith('/') ? 0o40775 : 0o600 };
    });
    this.write(archive, rawZip(raw, { comment }));
  }

  /** Changes the first byte of the first occurrence of some stored text. */
  damage(archive: string, text: string): void {
    const bytes = this.read(archive);
    bytes[bytes.indexOf(text)] ^= 1;
    this.write(archive, bytes);
  }

  /** Runs a shell line on a pseudo-terminal, and types each answer at a prompt. `zipwright` is the command. */
  onTerminal(line: string, ...answers: string[]): { status: number; screen: string } {
    const shell = `zipwright() { exec "${process.execPath}" "${COMMAND}" "$@"; }; ${line}`;
    const args = [join(import.meta.dirname, 'terminal.py'), `${this.columns}`, shell, ...answers];
    return JSON.parse(
      `${spawnSync('python3', args, { cwd: this.folder, env: ENV, timeout: 50_000 }).stdout}`,
    );
  }
}

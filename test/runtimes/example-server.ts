import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

export const EXAMPLES = join(import.meta.dirname, '../../examples');

export interface ExampleServer {
  url: string;
  pid: number | undefined;
  /** The next line that the server prints. */
  nextLine(): Promise<string>;
}

/** Runs one of the examples' servers on a free port, until the current test ends. */
export async function startExample(script: string, ...args: string[]): Promise<ExampleServer> {
  const child = spawn(process.execPath, [join(EXAMPLES, script), ...args, '0'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async (): Promise<string> => (await lines.next()).value;
  return { url: await nextLine(), pid: child.pid, nextLine };
}

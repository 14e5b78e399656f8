import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { type ClientRequest, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { vi } from 'vitest';
import { PROJECT, USER_ENV } from './project.js';

interface Report {
  id: string;
  event: 'start' | 'end';
  error?: { code?: string; actual?: unknown; message: string };
}

/** One request, as the client and the server each see it. */
export interface Exchange {
  request: ClientRequest;
  response: Promise<IncomingMessage>;
  /** Resolves once the server's route has begun. */
  started(): Promise<unknown>;
  /** The error with which the server's route ended, if any. */
  outcome(): Promise<Report['error']>;
}

export interface Server {
  /** Begins a request, which the caller ends. */
  open(method: string, path: string, headers?: Record<string, string>): Exchange;
  /** Whether no thread of the server ran, or waited for a processor, for a while. Only Linux tells. */
  staysAsleep(): Promise<boolean>;
  isRunning(): boolean;
  stop(): void;
}

/** Long enough for a busy machine, so that only a hang runs into it. */
export const PATIENCE = { timeout: 60_000 };

/** Each thread's state, and how often it has left a processor. */
function threadStates(pid?: number): string {
  if (process.platform !== 'linux') return '';
  const folder = `/proc/${pid}/task`;
  try {
    const reports = readdirSync(folder).map((id) => readFileSync(`${folder}/${id}/status`, 'latin1'));
    return `${reports.join('').match(/^(State|\w+_ctxt_switches):.*/gm)}`;
  } catch {
    return 'State: ending';
  }
}

/** Starts one of the servers in programs/servers, on the loopback address. */
export async function startServer(script: string, args: string[]): Promise<Server> {
  const child = fork(join(PROJECT, 'servers', script), args, { env: USER_ENV, execArgv: [] });
  const [{ port }] = await once(child, 'message', { signal: AbortSignal.timeout(PATIENCE.timeout) });
  const reports: Report[] = [];
  child.on('message', (report: Report) => reports.push(report));
  let count = 0;

  function open(method: string, path: string, headers = {}): Exchange {
    const id = `${count++}`;
    const url = new URL(path, `http://127.0.0.1:${port}`);
    url.searchParams.set('id', id);
    const outgoing = request(url, {
      method,
      agent: false,
      headers: { connection: 'keep-alive', ...headers },
      ...PATIENCE,
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error('The server hangs')));
    const response = new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('response', resolve).on('error', reject);
    });
    // A client that goes away never looks at its response.
    response.catch(() => {});
    const report = (event: Report['event']): Promise<Report> =>
      vi.waitUntil(() => reports.find((item) => item.id === id && item.event === event), PATIENCE);
    return {
      request: outgoing,
      response,
      started: () => report('start'),
      outcome: async () => (await report('end')).error,
    };
  }

  async function staysAsleep(): Promise<boolean> {
    const before = threadStates(child.pid);
    await setTimeout(100);
    return !/State:\s+[^S\s]/.test(before) && threadStates(child.pid) === before;
  }

  return { open, staysAsleep, isRunning: () => child.exitCode === null, stop: () => void child.kill() };
}

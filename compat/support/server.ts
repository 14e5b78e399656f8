import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type ClientRequest, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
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
  isRunning(): boolean;
  stop(): void;
}

/** Long enough for a busy machine, so that only a hang runs into it. */
export const PATIENCE = { timeout: 60_000 };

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

  return { open, isRunning: () => child.exitCode === null, stop: () => void child.kill() };
}

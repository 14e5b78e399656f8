import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/** What a correct server is about to send. */
export interface Answer {
  status: number;
  headers: Record<string, string | number>;
  body: Uint8Array;
}

export interface Exchange {
  /** Counts requests from 0. */
  index: number;
  request: IncomingMessage;
  response: ServerResponse;
}

/** Changes the answer, or returns `'handled'` after dealing with the response itself. */
export type Quirk = (answer: Answer, exchange: Exchange) => unknown;

export interface TestServer {
  url: string;
  content: Uint8Array;
  /** Each request as its method and range. */
  log: string[];
  /** Bytes of all answers. */
  sent: number;
}

/** The right answer to a request for `range`. */
export function answerFor(content: Uint8Array, range?: string): Answer {
  const headers: Answer['headers'] = { etag: '"one"', 'last-modified': new Date(1e12).toUTCString() };
  const [, first, last] = /^bytes=(\d*)-(\d+)$/.exec(range ?? '') ?? [];
  if (last === undefined) return { status: 200, headers, body: content };
  const start = first ? Number(first) : Math.max(0, content.length - Number(last));
  const body = content.subarray(start, first ? Number(last) + 1 : undefined);
  headers['content-range'] =
    `bytes ${body.length ? `${start}-${start + body.length - 1}` : '*'}/${content.length}`;
  return { status: body.length ? 206 : 416, headers, body };
}

/** Serves `content` on loopback until the test ends. */
export async function serve(content: Uint8Array, quirk?: Quirk): Promise<TestServer> {
  const state: TestServer = { url: '', content, log: [], sent: 0 };
  const server = createServer((request, response) => {
    const index = state.log.push(`${request.method} ${request.headers.range ?? ''}`.trim()) - 1;
    const answer = answerFor(state.content, request.headers.range);
    if (quirk?.(answer, { index, request, response }) === 'handled') return;
    state.sent += answer.body.length;
    response.writeHead(answer.status, { 'content-length': answer.body.length, ...answer.headers });
    response.end(answer.body);
  });
  // An idle connection that the server ends just as it is used again would cost an attempt.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  state.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.zip`;
  return state;
}

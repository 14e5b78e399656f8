import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Uint8Array;
}

export interface Call {
  operation: string;
  /** Counts the calls of this operation from 1, since the proxy was last reset. */
  nth: number;
  url: string;
  headers: IncomingHttpHeaders;
  body: Uint8Array;
  response: ServerResponse;
  /** Asks the server behind the proxy. */
  forward(): Promise<Reply>;
}

/** Gives the reply, or nothing to let the call through, or `'handled'` to have no reply sent. */
export type Interceptor = (
  call: Call,
) => Reply | 'handled' | undefined | Promise<Reply | 'handled' | undefined>;

function operationOf({ method, url = '', headers }: IncomingMessage): string {
  if (url.includes('tagging')) return 'tags';
  if (url.includes('list-type')) return 'list';
  if (url.includes('uploads')) return 'create';
  if (!url.includes('uploadId')) return `${method}`.toLowerCase();
  if (method === 'PUT') return headers['x-amz-copy-source'] ? 'copy' : 'part';
  return method === 'POST' ? 'complete' : 'abort';
}

export function refusal(status: number, code: string, more = ''): Reply {
  const body = Buffer.from(
    `<?xml version="1.0"?><Error><Code>${code}</Code><Message>No.</Message>${more}</Error>`,
  );
  return { status, headers: { 'content-type': 'application/xml' }, body };
}

/** Stands before `target` on loopback until the test ends. It counts what passes, and can meddle with it. */
export async function startProxy(target: string) {
  const proxy = {
    endpoint: '',
    calls: [] as Pick<Call, 'operation' | 'url' | 'headers'>[],
    /** The bytes of all bodies, in both directions. */
    moved: 0,
    /** Requests that have been neither answered nor hung up on. */
    open: 0,
    mostOpen: 0,
    intercept: undefined as Interceptor | undefined,
    operations: () => proxy.calls.map(({ operation }) => operation),
    count: (operation: string) => proxy.operations().filter((name) => name === operation).length,
    reset(intercept?: Interceptor) {
      Object.assign(proxy, { calls: [], moved: 0, mostOpen: 0, intercept });
    },
  };
  const serve = async (incoming: IncomingMessage, response: ServerResponse) => {
    const { method, url = '', headers } = incoming;
    const operation = operationOf(incoming);
    proxy.calls.push({ operation, url, headers });
    const nth = proxy.count(operation);
    const body = await buffer(incoming);
    const forward = async () => {
      const { expect: _, ...passed } = headers;
      const outgoing = request(target, { method, path: url, headers: passed, agent: false }).end(body);
      const [answer] = await once(outgoing, 'response');
      outgoing.on('error', () => {});
      const { connection: _connection, 'transfer-encoding': _encoding, ...kept } = answer.headers;
      return { status: answer.statusCode, headers: kept, body: await buffer(answer) };
    };
    const reply =
      (await proxy.intercept?.({ operation, nth, url, headers, body, response, forward })) ??
      (await forward());
    if (reply === 'handled') return;
    proxy.moved += body.length + reply.body.length;
    response.writeHead(reply.status, reply.headers).end(reply.body);
  };
  const server = createServer((incoming, response) => {
    proxy.mostOpen = Math.max(proxy.mostOpen, ++proxy.open);
    response.on('close', () => proxy.open--);
    serve(incoming, response).catch(() => response.destroy());
  });
  // An idle connection that the server ends just as it is used again would cost an attempt.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  proxy.endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return proxy;
}

// One request through the caller's client. The SDK repeats what it sees fail: throttling, server errors
// and broken connections. It has no time-out by default and does not see a download break, so those are
// repeated here, as often as the client's `maxAttempts` says.
import type {
  $Command,
  S3Client,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes,
} from '@aws-sdk/client-s3';
import { ZipError } from '@zipwright/core';
import { describeFailure, statusOf } from './failures.js';
import { Gate } from './gate.js';
import { fault, type ObjectAddress } from './place.js';
import { type Scope, startTimer } from './scope.js';

const FIRST_BACKOFF_MS = 200;
const LONGEST_BACKOFF_MS = 20_000;
/** What the SDK gives a client that asks for no other number. */
const USUAL_SOCKETS = 50;
/** Recent SDKs add these unasked, and older servers reject them or answer them wrongly. */
const CHECKSUM_HEADER = /^x-amz-(sdk-)?checksum-/i;

type Command<Input extends ServiceInputTypes, Output extends ServiceOutputTypes> = $Command<
  Input,
  Output,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes
>;

/** A reply that is being read. */
export interface Exchange {
  /** The reply's headers, of which the SDK passes on only some. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** Notes a sign of life, which restarts the time-out. */
  heard(): void;
}

export interface Request<Input extends ServiceInputTypes, Output extends ServiceOutputTypes, Result> {
  command(): Command<Input, Output>;
  /** Reads the reply. A `ZipError` from it is final; any other failure is taken for a broken reply. */
  read(output: Output, exchange: Exchange): Result | Promise<Result>;
  /** How many times the time-out the server may take, for a request that shows no progress. Default: 1. */
  readonly patience?: number;
  /** The headers to take out of those that the SDK adds. Default: its checksums. */
  readonly omits?: RegExp;
  /** Runs before every repeat, the SDK's own too, and may fail the request. */
  beforeRepeat?(): Promise<void>;
}

/** A failure that another attempt may get past. */
class Setback {
  constructor(readonly error: ZipError) {}
}

/** Gives a field that every whole reply has. A reply of status 200 lacks it when its body is an error. */
export function required<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new Error(`the reply has no ${name}`);
  return value;
}

const gates = /* @__PURE__ */ new WeakMap<S3Client, Gate>();

/** Requests wait here for a socket. In the SDK's own queue they would time out, and make it print a warning. */
function gateOf(client: S3Client): Gate {
  const handler = client.config.requestHandler as {
    httpHandlerConfigs?(): Record<string, { maxSockets?: number } | undefined>;
  };
  const sockets = (): number => {
    const { httpAgent, httpsAgent } = handler?.httpHandlerConfigs?.() ?? {};
    return Math.max(httpAgent?.maxSockets ?? 0, httpsAgent?.maxSockets ?? 0) || USUAL_SOCKETS;
  };
  const gate = gates.get(client) ?? new Gate(sockets);
  gates.set(client, gate);
  return gate;
}

function headersOf(message: unknown): Record<string, string> {
  return (message as { headers?: Record<string, string> } | undefined)?.headers ?? {};
}

async function attempt<Input extends ServiceInputTypes, Output extends ServiceOutputTypes, Result>(
  place: ObjectAddress,
  scope: Scope,
  request: Request<Input, Output, Result>,
  beforeSending: () => Promise<void> | undefined,
): Promise<Result> {
  const connection = new AbortController();
  const limit = Math.ceil(place.timeout * (request.patience ?? 1));
  let cancelTimer = (): void => {};
  let giveUp: (setback: Setback) => void;
  const silence = new Promise<never>((_, reject) => {
    giveUp = reject;
  });
  const exchange = {
    headers: {},
    heard(): void {
      cancelTimer();
      connection.signal.throwIfAborted();
      cancelTimer = startTimer(limit, () => {
        const predicate = `got no answer for ${limit} ms; raise the timeout option if the server is only slow`;
        giveUp(new Setback(fault(place, 'TIMEOUT', predicate, { expected: limit })));
      });
    },
  };

  // On the command, so that the caller's client stays as it is.
  const command = request.command();
  command.middlewareStack.add(
    (next) => (args) => {
      const { omits = CHECKSUM_HEADER } = request;
      const headers = headersOf(args.request);
      for (const name of Object.keys(headers)) if (omits.test(name)) delete headers[name];
      return next(args);
    },
    { step: 'build', priority: 'low' },
  );
  // This step lies inside the SDK's loop of retries.
  command.middlewareStack.add(
    (next) => async (args) => {
      cancelTimer();
      await beforeSending();
      exchange.heard();
      const result = await next(args);
      exchange.headers = headersOf(result.response);
      exchange.heard();
      return result;
    },
    { step: 'deserialize', priority: 'low' },
  );

  const run = async (): Promise<Result> => {
    let answered = false;
    try {
      exchange.heard();
      const output = await place.client.send(command, { abortSignal: connection.signal });
      answered = true;
      return await request.read(output, exchange);
    } catch (thrown) {
      if (thrown instanceof ZipError) throw thrown;
      const error = describeFailure(place, thrown);
      throw answered || statusOf(error) === 200 ? new Setback(error) : error;
    }
  };
  try {
    return await scope.race(Promise.race([run(), silence]));
  } catch (failure) {
    connection.abort();
    throw failure;
  } finally {
    cancelTimer();
  }
}

/** Fails with a `ZipError`, or with the reason for which the scope ended. */
export async function send<Input extends ServiceInputTypes, Output extends ServiceOutputTypes, Result>(
  place: ObjectAddress,
  scope: Scope,
  request: Request<Input, Output, Result>,
): Promise<Result> {
  let sent = 0;
  const beforeSending = (): Promise<void> | undefined => (sent++ ? request.beforeRepeat?.() : undefined);
  for (let attempts = 1; ; attempts++) {
    scope.throwIfEnded();
    // A request that makes others before a repeat could wait for its own place.
    const leave = request.beforeRepeat ? undefined : await gateOf(place.client).enter(scope);
    try {
      return await attempt(place, scope, request, beforeSending).finally(leave);
    } catch (failure) {
      if (!(failure instanceof Setback)) throw failure;
      if (attempts >= (await place.client.config.maxAttempts())) throw failure.error;
      const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** (attempts - 1), LONGEST_BACKOFF_MS);
      await scope.sleep(backoff * (1 - Math.random() / 2));
    }
  }
}

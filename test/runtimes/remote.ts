// Has Firefox or WebKit do jobs. The page posts each outcome to its server, and the response is the next job.
import { EventEmitter, once } from 'node:events';
import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { build } from 'esbuild';
import { afterAll, beforeEach, expect } from 'vitest';
import { BROWSERS, startBrowser } from '../../scripts/browsers.mjs';
import { needTools } from '../support/tools.js';

export const BROWSER_NAMES = Object.keys(BROWSERS);
export const PLACES = ['page', 'worker'] as const;
export const SCRIPT_TAG = '<script type="module" src="/remote.js"></script>';

type Place = (typeof PLACES)[number];

export interface Remote {
  /** Loads a page anew. Later jobs run in it, or in a worker that it starts. */
  goTo(path: string, place?: Place): Promise<void>;
  /** As `goTo`, unless the browser is there already. */
  beAt(path: string, place?: Place): Promise<void>;
  /** Calls one of the module's jobs. Arguments and results are JSON. */
  call<Result>(job: string, ...args: unknown[]): Promise<Result>;
}

const blankPage: RequestListener = (_request, response) => {
  response.writeHead(200, { 'content-type': 'text/html' }).end(`<!doctype html>${SCRIPT_TAG}`);
};

async function scriptFor(module: string): Promise<string> {
  const contents = `import { jobs } from ${JSON.stringify(module)};
    import { obey } from './remote-page.js';
    obey(jobs);`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const built = await build({ stdin, bundle: true, format: 'esm', target: 'es2022', write: false });
  expect(built.warnings).toEqual([]);
  return built.outputFiles[0].text;
}

/**
 * A browser for the tests of the current suite. `module` is the path of a file that exports `jobs`. `pages` answers
 * the requests for other paths, and each of its pages must hold `SCRIPT_TAG`.
 */
export function useRemote(name: string, module: string, pages: RequestListener = blankPage): Remote {
  const outcomes = new EventEmitter();
  let script: string;
  let address: string;
  let waiting: ServerResponse;
  let browser: ReturnType<typeof startBrowser>;

  const server = createServer(async (request, response) => {
    if (request.url?.split('?')[0] === '/') return blankPage(request, response);
    if (request.url === '/favicon.ico') return response.end();
    if (request.url === '/remote.js')
      return response.writeHead(200, { 'content-type': 'text/javascript; charset=utf-8' }).end(script);
    if (request.url !== '/remote') return pages(request, response);
    waiting = response;
    outcomes.emit('outcome', await json(request));
  });

  async function nextOutcome(): Promise<unknown> {
    const [{ value, error, faults }] = await Promise.race([once(outcomes, 'outcome'), browser.ended]);
    if (error) throw new Error(error);
    expect(faults).toEqual([]);
    return value;
  }

  function send(order: object): Promise<unknown> {
    waiting.end(JSON.stringify(order));
    return nextOutcome();
  }

  beforeEach(async (context) => {
    needTools(context, ...BROWSERS[name].tools);
    if (browser) return;
    script = await scriptFor(module);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    browser = startBrowser(name, `http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await nextOutcome();
  });
  afterAll(async () => {
    await browser?.stop();
    server.close();
  });

  async function goTo(path: string, place: Place = 'page'): Promise<void> {
    address = `${path}?${place}`;
    expect(await send({ goTo: address })).toBe(place);
  }

  return {
    goTo,
    beAt: async (path, place = 'page') => (address === `${path}?${place}` ? undefined : goTo(path, place)),
    call: <Result>(job, ...args) => send({ job, args }) as Promise<Result>,
  };
}

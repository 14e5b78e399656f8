import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { build } from 'esbuild';
import { folderWith, tool } from './project.js';

export interface Compatibility {
  date: string;
  flags: string[];
}

/** The runtime's own binary is used, and not Wrangler, so nothing reports to Cloudflare or fetches from it. */
export const workerd: { default: string; compatibilityDate: string } = createRequire(import.meta.url)(
  tool('workerd'),
);

// The service named `internet` is where a worker's `fetch` goes. This one reaches the loopback address only.
const configuration = ({ date, flags }: Compatibility): string => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "${date}",
        compatibilityFlags = ${JSON.stringify(flags)},
      )),
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`;

/** Bundles the file `main.js` with Wrangler's export conditions, and serves it until `stop` is called. */
export async function startWorker(
  files: Record<string, string>,
  compatibility: Compatibility,
): Promise<{ url: string; stop(): void }> {
  const cwd = folderWith({ ...files, 'config.capnp': configuration(compatibility) });
  await build({
    entryPoints: [join(cwd, 'main.js')],
    outfile: join(cwd, 'worker.js'),
    conditions: ['workerd', 'worker', 'browser'],
    format: 'esm',
    bundle: true,
  });
  const child = spawn(workerd.default, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd,
    stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
  });
  for await (const line of createInterface(child.stdio[3] as Readable)) {
    const { event, port } = JSON.parse(line);
    if (event === 'listen')
      return { url: `http://127.0.0.1:${port}`, stop: () => void child.kill('SIGKILL') };
  }
  throw new Error('workerd ended before it listened');
}

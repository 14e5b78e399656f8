import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { findTool } from '../support/tools.js';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let launched: Promise<Browser> | undefined;

/** The Chromium on PATH, started on first use. */
export function browser(): Promise<Browser> {
  launched ??= chromium.launch({ executablePath: findTool('chromium'), args: FLAGS });
  return launched;
}

/** A Chromium of its own, which the caller closes. With no profile, it would keep a page's files in memory. */
export function browserWithProfile(folder: string, flags: string[]): Promise<BrowserContext> {
  return chromium.launchPersistentContext(folder, {
    executablePath: findTool('chromium'),
    args: [...FLAGS, ...flags],
  });
}

/** Ends the browser, if it was started. */
export async function closeBrowser(): Promise<void> {
  const closing = launched;
  // Test files share this module, so the next one starts a browser of its own.
  launched = undefined;
  await (await closing)?.close();
}

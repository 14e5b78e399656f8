import { type Browser, chromium } from 'playwright-core';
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

/** Ends the browser, if it was started. */
export async function closeBrowser(): Promise<void> {
  await (await launched)?.close();
}

export type { BrowserFileHandle, BrowserFileWriter } from './handle.js';
export { browserFile } from './storage.js';

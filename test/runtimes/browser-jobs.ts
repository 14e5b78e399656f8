// What firefox-webkit.check.ts has a browser do.
import { answer } from './tasks.js';

export const jobs = { answer };

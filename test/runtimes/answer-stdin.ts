// Run by Bun and Deno, which read TypeScript themselves.
import process from 'node:process';
import { text } from 'node:stream/consumers';
import { answer } from './tasks.ts';

process.stdout.write(await answer(await text(process.stdin)));

// What firefox-webkit.check.ts has a browser do.
import { openZip, zipBytes } from 'zipwright';
import { answer } from './tasks.js';

export const jobs = {
  answer,

  /** Gives what a reader reads within the block of its `await using`, and after it. */
  async readAround(): Promise<string[]> {
    const reader = await openZip(await zipBytes({ a: 'A' }));
    const read = (): Promise<string> => reader.text('a').catch((error) => error.message);
    let within: string;
    {
      await using _ = reader;
      within = await read();
    }
    return [within, await read()];
  },
};

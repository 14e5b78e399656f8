import { buildSync } from 'esbuild';

const contents = `
  import { serve } from '@zipwright/threads';
  serve((step) => ({ bytes, order }) => {
    if (order === 'throw') throw new Error('bad job');
    if (order === 'die') process.exit(1);
    return { bytes: bytes.map((byte) => byte + step), place: 'worker' };
  });`;
const stdin = { contents, resolveDir: import.meta.dirname };

/** Adds the setup to each byte, and says that a worker did it. */
export const script = buildSync({ stdin, bundle: true, minify: true, write: false }).outputFiles[0].text;

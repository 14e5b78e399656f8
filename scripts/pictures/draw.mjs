// Draws the README's pictures: node scripts/pictures/draw.mjs RESULTS.md
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chart } from './chart.mjs';
import { terminal } from './terminal.mjs';

const results = readFileSync(process.argv[2], 'utf8');
// The command works on the tree that the benchmark left.
const tree = join(results.match(/^Node .*, in (.*)\.$/m)[1], 'tree');

const save = (name, svg) => writeFileSync(join(import.meta.dirname, '../../docs/pictures', name), svg);
save('benchmark.svg', chart(results));
save('command.svg', terminal(tree));

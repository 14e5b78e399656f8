import { readFileSync, writeFileSync } from 'node:fs';
import Bunzip from 'seek-bzip';

export function decompress(input, output, size) {
  writeFileSync(output, Bunzip.decode(readFileSync(input), Number(size)));
}

// The program inside a self-extracting script. The script itself is the archive.
import { basename } from 'node:path';
import { deflate } from '@zipwright/codec-deflate';
import { unzipFile } from '@zipwright/storage-fs';

const [, , script, folder = basename(script).replace(/\.\w+$|$/, '-files')] = process.argv;

unzipFile(script, folder, { codecs: [deflate()] }).then(
  ({ files }) => console.log(`Extracted ${files} files into ${folder}`),
  (error) => {
    console.error(error.message);
    process.exitCode = 1;
  },
);

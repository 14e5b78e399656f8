import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';

const FLAG = '--disable-wasm-trap-handler';
const COMMAND = join(import.meta.dirname, '../../cli/dist/zipwright.js');
// Two codecs, since the second must not ask for room again.
const PROGRAM = `
  const { zstd } = require('@zipwright/codec-zstd');
  const pack = () => zstd().compressBytes(new Uint8Array(99), {});
  pack().then(pack).then(() => console.log('done'), (error) => console.log(error.code, error.remedy.kind));`;

function nodeWithin(gibibytes: number, args: string[], NODE_OPTIONS = '') {
  const command = ['-c', `ulimit -v ${gibibytes * 2 ** 20} && exec "$@"`, 'sh', process.execPath, ...args];
  const env = { ...process.env, NODE_OPTIONS };
  const { status, stdout, stderr } = spawnSync('sh', command, {
    cwd: import.meta.dirname,
    encoding: 'utf8',
    env,
  });
  return { status, stdout, stderr };
}

describe.skipIf(process.platform !== 'linux' || 'createZstdCompress' in zlib)('under ulimit -v', () => {
  test.for([
    [4, '', 'UNSUPPORTED_METHOD addressSpace'],
    [4, FLAG, 'done'],
    [16, '', 'done'],
  ] as const)('with %i GiB and the options "%s", the library prints nothing', ([limit, options, outcome]) => {
    expect(nodeWithin(limit, ['-e', PROGRAM], options)).toEqual({
      status: 0,
      stdout: `${outcome}\n`,
      stderr: '',
    });
  });

  test('the command names ways out that work', () => {
    const folder = scratch();
    const [file, archive] = [join(folder, 'a.txt'), join(folder, 'a.zip')];
    writeFileSync(file, 'Hello '.repeat(1000));
    expect(nodeWithin(32, [COMMAND, 'create', '--method', 'zstd', archive, file]).status).toBe(0);
    for (const limit of [4, 16]) {
      const { status, stdout, stderr } = nodeWithin(limit, [COMMAND, 'cat', archive, '*']);
      expect(stdout + stderr).not.toMatch(/Aborted|--plugin/);
      if (limit === 4 || status !== 0) expect(stderr).toMatch(new RegExp(`address space.*${FLAG}`, 's'));
      expect(nodeWithin(limit, [COMMAND, 'cat', archive, '*'], FLAG).stdout).toBe('Hello '.repeat(1000));
    }
  });
});

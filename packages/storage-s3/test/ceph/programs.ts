// Other processes, which find the cluster through the AWS variables that `useCeph` sets.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { MIB, type Site, site, write } from '../support/cluster.js';
import { checkOutside, listings } from '../support/cross-checks.js';

const root = join(import.meta.dirname, '../../../..');
const old = noise(100);

function start(args: string[]) {
  const child = spawn(process.execPath, args, { cwd: root, stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, exited: once(child, 'exit') };
}

/** A program that adds its standard input to a new archive, and never closes the writer. */
function startWriter({ bucket, key }: Site) {
  const program = `
    import { S3Client } from '@aws-sdk/client-s3';
    import { ZipWriter } from '@zipwright/core';
    import { s3 } from '@zipwright/storage-s3';
    const writer = await ZipWriter.create(s3({ client: new S3Client(), ...${JSON.stringify({ bucket, key })} }));
    await writer.add('input', process.stdin);`;
  return start(['--input-type=module', '-e', program]);
}

export function programSuite(): void {
  test.for(['is killed', 'forgets to close'])(
    'a writer that %s in mid-upload leaves the old object',
    async (fate) => {
      const object = await site(old);
      const { child, exited } = startWriter(object);
      await new Promise((resolve) => child.stdin.write(noise(20 * MIB), resolve));
      await vi.waitFor(async () => expect(await object.unfinished()).toHaveLength(1), 60_000);
      if (fate === 'is killed') child.kill('SIGKILL');
      else child.stdin.end();
      await exited;
      expect(await object.bytes()).toEqual(old);
      expect(await object.unfinished()).toHaveLength(fate === 'is killed' ? 1 : 0);
      await write(object.storage(), { next: old });
      expect(listings(await object.saved())).toEqual([[['next', sha256(old)]]]);
    },
  );

  test('the example zips the objects of a bucket into an object, and into a download', async () => {
    const target = await site();
    const prefix = target.key.replace('a.zip', '');
    const files = { 'a b.txt': prose(3 * MIB), empty: new Uint8Array(), 'photos/large': noise(9 * MIB) };
    for (const [name, content] of Object.entries({ ...files, 'photos/': new Uint8Array() })) {
      await target.put(content, { Key: prefix + name });
    }
    const expected = Object.entries(files).map(([name, content]) => [name, sha256(content)]);
    expected.splice(2, 0, ['photos/', sha256(new Uint8Array())]);
    const example = [join(root, 'examples/zip-bucket.js'), target.bucket, prefix];

    const { child } = start([...example, '--port', '0']);
    const url = `${(await once(child.stdout, 'data'))[0]}`.trim();
    const download = join(scratch(), 'download.zip');
    writeFileSync(download, Buffer.from(await (await fetch(url)).arrayBuffer()));

    // The target lies under the prefix, and must not take in its own earlier version.
    await target.put(old);
    await promisify(execFile)(process.execPath, [...example, '--into', target.key]);
    for (const path of [download, await target.saved()]) {
      checkOutside(path);
      expect(listings(path)).toEqual([expected]);
    }
  });
}

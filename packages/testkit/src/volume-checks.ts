import type { Storage } from '@zipwright/core';
import { checkFails, type TestFunction } from './assertions.js';
import { sampleBytes } from './data.js';
import { checkHolds } from './stored.js';

export function testVolumes(test: TestFunction, create: () => Promise<Storage>): void {
  test('volumes, if present, appear together on commit, and stale ones go', async () => {
    const { volumes } = await create();
    if (volumes && !volumes.sets) throw new Error('volumes must be made by defineVolumes()');
    if (!volumes?.begin) return;
    const names = [`${volumes.name}.z01`, volumes.name];
    const checkAbsent = (name: string, when: string) =>
      checkFails(() => volumes.open(name), 'NOT_FOUND', `Opening ${name} ${when}`);
    const parts = [sampleBytes(70_000, 7), sampleBytes(900, 8)];

    for (const commit of [false, true]) {
      const transaction = await volumes.begin();
      for (const [index, name] of names.entries()) {
        await transaction.write(parts[index].slice());
        if (index === 1 && transaction.patch) {
          await transaction.patch(0, 5, Uint8Array.of(1, 2));
          parts[0].set([1, 2], 5);
        }
        await transaction.endVolume(name);
      }
      for (const name of names) await checkAbsent(name, 'before commit');
      await (commit ? transaction.commit([]) : transaction.abort());
    }
    await checkHolds(volumes.open(names[0]), parts[0], names[0]);

    await (await volumes.begin()).commit([names[0]]);
    await checkAbsent(names[0], 'after it was named as stale');
    await checkHolds(volumes.open(names[1]), parts[1], names[1]);
  });
}

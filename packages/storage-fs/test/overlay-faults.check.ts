import { cpSync, readdirSync } from 'node:fs';
import { ZipEditor } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { overlayOn } from '../src/overlay/overlay.js';
import { entriesOf } from './support/archives.js';
import { folders } from './support/crashes.js';
import { atEveryChange, faultyDisk, quickDisk } from './support/faulty-disk.js';
import { drop, edit, quickOverlay, zipOf } from './support/overlays.js';

const BASE = { a: 'base a', b: 'base b', 'd/c': 'base c' };
const base = await zipOf(BASE);

describe.each([
  ['first', 'rewrite'],
  ['later', 'rewrite'],
  ['later', 'in-place'],
] as const)('a %s commit by %s', (turn, strategy) => {
  test.for(['fail', 'tear'] as const)(
    'leaves the old or the new view after a %s at any call',
    async (fault) => {
      const fresh = folders();
      const model = fresh();
      drop(model, 'files/a', 'loose');
      if (turn === 'later') await edit(quickOverlay(base, model), (editor) => editor.add('b', 'earlier'));
      const old = await entriesOf(quickOverlay(base, model));
      const edited = { a: 'new', 'd/c': 'base c' };
      const hit = await atEveryChange(async (target) => {
        const folder = fresh();
        cpSync(model, folder, { recursive: true });
        const disk = faultyDisk(quickDisk, fault, target);
        const editor = await ZipEditor.open(overlayOn(disk, memory(base), folder), { strategy });
        await editor.add('a', 'new');
        await editor.remove('b');
        const storage = quickOverlay(base, folder);
        await editor.commit().catch(async (error) => {
          expect(disk.hit, error).toBeDefined();
          if (fault === 'tear') return;
          expect(await entriesOf(storage)).toEqual(old);
          await editor.commit();
        });
        await editor[Symbol.asyncDispose]();
        const seen = await entriesOf(storage);
        expect(fault === 'tear' ? [old, edited] : [edited]).toContainEqual(seen);
        await edit(storage, (next) => next.add('z', 'Z'));
        expect(await entriesOf(storage)).toEqual({ ...seen, z: 'Z' });
        expect(readdirSync(folder).sort()).toEqual(['changes.zip', 'files', 'format']);
        return disk;
      });
      expect([...hit]).toEqual(expect.arrayContaining(['write', 'sync']));
    },
  );
});

test('random commits and loose files agree with a plain map', async () => {
  const fresh = folders();
  const name = fc.constantFrom('a', 'b', 'd/c', 'e');
  const kind = fc.constantFrom('add', 'remove', 'rename', 'update', 'commit', 'compact', 'loose', 'zipped');
  const steps = fc.array(fc.tuple(kind, name, name), { minLength: 12, maxLength: 24 });
  const property = fc.asyncProperty(
    steps,
    fc.constantFrom('rewrite', 'in-place'),
    async (script, strategy) => {
      const folder = fresh();
      drop(folder, 'patches/1.zip', await zipOf({ b: 'patch' }));
      const model = new Map(Object.entries({ ...BASE, b: 'patch' }));
      const everLoose = new Set<string>();
      const storage = quickOverlay(base, folder);
      const editor = await ZipEditor.open(storage, { strategy });
      for (const [index, [step, name, to]] of [...script, ['commit', '', '']].entries()) {
        const content = `${step} ${index}`;
        const old = model.get(name);
        if (step === 'add') {
          await editor.add(name, content);
          model.set(name, content);
        } else if (step === 'remove' || step === 'rename' || step === 'update') {
          if (old === undefined) continue;
          if (step === 'remove') await editor.remove(name);
          else if (step === 'rename') await editor.rename(name, to, { replace: true });
          else await editor.update(name, { comment: content });
          model.delete(name);
          if (step !== 'remove') model.set(step === 'rename' ? to : name, old);
        } else {
          await (step === 'compact' ? editor.compact() : editor.commit());
          if (step === 'loose' || (step === 'zipped' && !everLoose.has(name))) {
            if (step === 'loose') everLoose.add(name);
            if (step === 'loose') drop(folder, `files/${name}`, content);
            else drop(folder, `zipped/${name}.zip`, await zipOf({ inner: content }));
            model.set(name, content);
            await editor.refresh();
          }
          expect(await entriesOf(storage)).toEqual(Object.fromEntries(model));
        }
      }
      await editor.close();
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

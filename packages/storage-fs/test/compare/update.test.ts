import fs from 'node:fs';
import { join } from 'node:path';
import { type EditorOptions, ZipEditor } from '@zipwright/core';
import { aes } from '@zipwright/encryption';
import { addPath, type UpdatePathOptions, updatePath } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { crossCheck } from '../../../../test/support/tools.js';
import { entriesOf } from '../support/archives.js';
import { compareWithCreate } from '../support/mirrors.js';
import { plant, type Tree } from '../support/trees.js';

/** An archive of the folder `d`, and a way to change it that gives the codes of the warnings. */
async function archived(tree: Tree, options: UpdatePathOptions = {}) {
  const [cwd, store] = [plant(tree), memory()];
  async function change(how: typeof addPath | typeof updatePath, path: string, more: UpdatePathOptions = {}) {
    const codes: string[] = [];
    const onWarning: EditorOptions['onWarning'] = ({ code }) => codes.push(code);
    const editor = await ZipEditor.open(store, { ciphers: [aes()] });
    await how(editor, path, { ...options, ...more, cwd, onWarning });
    await editor.commit();
    return codes;
  }
  await change(addPath, 'd');
  return { cwd, store, change };
}

test('an update with delete holds what a new archive would', async () => {
  await compareWithCreate(1, 30, crossCheck('zip', () => ['zip']) ?? []);
});

test.each([true, false])(
  'what lay behind a link that now leads nowhere stays (folder entries: %s)',
  async (folderEntries) => {
    const tree = { 'disk/p/1.jpg': '1', 'disk/f': 'f', 'd/p': '-> ../disk/p', 'd/f': '-> ../disk/f' };
    const { cwd, store, change } = await archived(tree, { followSymlinks: true, folderEntries });
    const before = await entriesOf(store);
    fs.renameSync(join(cwd, 'disk'), join(cwd, 'unplugged'));
    expect(await change(updatePath, 'd', { delete: true })).toEqual(['SKIPPED', 'SKIPPED']);
    await change(updatePath, 'd', { delete: true, include: '*.jpg' });
    await change(updatePath, 'd/p', { delete: true });
    await change(addPath, 'd');
    expect(await entriesOf(store)).toEqual(before);
  },
);

test('delete spares what a filter refuses', async () => {
  const { store, change } = await archived({ 'd/e/f': 'f' });
  await change(updatePath, 'd', { delete: true, filter: (name) => name !== 'd/e/' });
  expect(await entriesOf(store)).toEqual({ 'd/': '', 'd/e/': '', 'd/e/f': 'f' });
});

test.each([addPath, updatePath])(
  'a file takes the entry in the other Unicode form only if no other file has it (%#)',
  async (how) => {
    const [composed, decomposed] = ['d/\u00e9', 'd/e\u0301'];
    const twins = await archived({ [composed]: '1' });
    plant({ [decomposed]: '22' }, twins.cwd);
    await twins.change(how, decomposed);
    expect(await entriesOf(twins.store)).toEqual({ 'd/': '', [composed]: '1', [decomposed]: '22' });
    const moved = await archived({ [composed]: '1' });
    fs.rmSync(join(moved.cwd, composed));
    plant({ [decomposed]: '22' }, moved.cwd);
    await moved.change(how, 'd');
    expect(await entriesOf(moved.store)).toEqual({ 'd/': '', [decomposed]: '22' });
  },
);

test('content that cannot be decrypted is never judged by its time in silence', async () => {
  const { change } = await archived({ 'd/a': '1' }, { password: 'right' });
  const compare = 'content';
  await expect(change(updatePath, 'd', { compare, password: 'wrong' })).rejects.toMatchObject({
    code: 'WRONG_PASSWORD',
  });
  await expect(change(updatePath, 'd', { compare, password: undefined })).rejects.toMatchObject({
    code: 'PASSWORD_REQUIRED',
  });
  expect(await change(updatePath, 'd', { password: 'wrong' })).toEqual(['MIXED_ENCRYPTION']);
});

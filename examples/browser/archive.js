import { bzip2Decoder } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { ZipEditor } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';

/**
 * Opens a file, or starts an empty archive. A file is read only in the parts that are needed.
 * @param {File} [file]
 */
export async function openArchive(file) {
  const store = memory(file);
  const editor = await ZipEditor.open(store, { codecs: [deflate(), deflate64(), bzip2Decoder()] });
  let unchanged = file;

  return {
    name: file?.name ?? 'archive.zip',
    editor,
    blob: () => unchanged ?? new Blob([store.bytes()], { type: 'application/zip' }),

    /**
     * Makes all of the changes, or none.
     * @param {() => Promise<unknown>} changes
     */
    async change(changes) {
      try {
        await changes();
        await editor.commit();
        unchanged = undefined;
      } finally {
        await editor.rollback();
      }
    },
  };
}

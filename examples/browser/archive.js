import { bzip2Decoder } from '@zipwright/codec-bzip2';
import { deflate, deflate64 } from '@zipwright/codec-deflate';
import { ZipEditor } from '@zipwright/core';
import { browserFile } from '@zipwright/storage-browser';
import { memory } from '@zipwright/storage-memory';
import { workingCopy } from './working-copy.js';

const codecs = [deflate(), deflate64(), bzip2Decoder()];

/**
 * Opens a file, or starts an empty archive. The file is read only in the parts that are needed, until
 * the first change moves the work to a copy on disk.
 * @param {File} [file]
 */
export async function openArchive(file) {
  let editor = await ZipEditor.open(memory(file), { codecs });
  /** @type {Awaited<ReturnType<typeof workingCopy>> | undefined} */
  let copy;

  return {
    name: file?.name ?? 'archive.zip',
    get editor() {
      return editor;
    },
    blob: async () => (await copy?.handle.getFile()) ?? file ?? new Blob(),

    /**
     * Makes all of the changes, or none.
     * @param {(editor: ZipEditor) => Promise<unknown>} changes
     * @param {(progress: Pick<import('@zipwright/core').Progress, 'bytes' | 'totalBytes'>) => void} onProgress
     */
    async change(changes, onProgress) {
      if (!copy) {
        copy = await workingCopy(file ?? new Blob(), onProgress);
        await editor.close();
        editor = await ZipEditor.open(browserFile(copy.handle), { codecs });
      }
      try {
        await changes(editor);
        await editor.commit({ onProgress });
      } finally {
        await editor.rollback();
      }
    },

    async close() {
      await editor.close();
      await copy?.remove();
    },
  };
}

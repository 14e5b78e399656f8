import { unzipBytes, zipBlob } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { noise, sha256 } from '../../../../../test/support/data.js';

test('where streams cannot fill our buffers, no content is loaded for one', async () => {
  const streamed: number[] = [];
  /** As in WebKit, which starts to load a stream's content as soon as it is made. */
  class EagerBlob extends Blob {
    slice(start?: number, end?: number) {
      return new EagerBlob([super.slice(start, end)]);
    }
    stream() {
      streamed.push(this.size);
      return new ReadableStream();
    }
  }
  const content = noise(3e6);
  const { a } = await unzipBytes(await zipBlob({ a: new EagerBlob([content]) }));
  expect(sha256(a)).toBe(sha256(content));
  expect(streamed).toEqual([0]);
});

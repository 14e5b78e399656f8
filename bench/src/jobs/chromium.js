// Jobs that run in a page.
import { ARCHIVE, creating, each, script } from '../runs.js';
import { ratio, stallUnder } from '../targets.js';

function pageJob(action, title, [count, size], peer, limit) {
  return {
    name: `chromium-${action}`,
    title: `Chromium: ${title}`,
    runs: each(['zipwright', peer], (inputs, tool) => {
      const folder = inputs.pieces(count, size);
      const zips = action === 'zip';
      return {
        argv: script(inputs, 'chromium', 'run', tool, action, folder, zips ? ARCHIVE : inputs.zipped(folder)),
        // The figures of the process are mostly those of starting a browser.
        figures: (stdout) => ({ ...JSON.parse(stdout), memory: undefined, cpu: undefined }),
        // What the page has read, it compares itself.
        verify: zips ? creating(inputs, 'zipwright', folder).verify : undefined,
      };
    }),
    targets: [ratio('time', 'zipwright', peer, limit), stallUnder(50)],
  };
}

export const chromiumJobs = [
  pageJob('zip', 'zip 20 Blobs of 5 MB', [20, 5e6], 'zip.js', 0.5),
  pageJob('unzip', 'unzip 20 entries of 5 MB', [20, 5e6], 'zip.js', 0.6),
  pageJob('read', 'read 2,000 entries of 20 KB from a Blob', [2000, 20_000], 'fflate', 1),
];

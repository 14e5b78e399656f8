// Jobs that run in a page.
import { ARCHIVE, creating, each, script } from '../runs.js';
import { ratio, stallUnder } from '../targets.js';

function pageJob(browser, action, title, [count, size], peer, limit) {
  return {
    name: `${browser.toLowerCase()}-${action}`,
    title: `${browser}: ${title}`,
    runs: each(['zipwright', peer], (inputs, tool) => {
      const folder = inputs.pieces(count, size);
      const zips = action === 'zip';
      return {
        argv: script(
          inputs,
          'browser',
          'run',
          browser,
          tool,
          action,
          folder,
          zips ? ARCHIVE : inputs.zipped(folder),
        ),
        // The figures of the process are mostly those of starting a browser.
        figures: (stdout) => ({ ...JSON.parse(stdout), memory: undefined, cpu: undefined }),
        // What the page has read, it compares itself.
        verify: zips ? creating(inputs, 'zipwright', folder).verify : undefined,
      };
    }),
    targets: [ratio('time', 'zipwright', peer, limit), stallUnder(50)],
  };
}

export const browserJobs = [
  pageJob('Chromium', 'zip', 'zip 20 Blobs of 5 MB', [20, 5e6], 'zip.js', 0.5),
  pageJob('Chromium', 'unzip', 'unzip 20 entries of 5 MB', [20, 5e6], 'zip.js', 0.6),
  pageJob('Chromium', 'read', 'read 2,000 entries of 20 KB from a Blob', [2000, 20_000], 'fflate', 1),
  ...['Firefox', 'WebKit'].flatMap((browser) => [
    pageJob(browser, 'zip', 'zip 20 Blobs of 5 MB', [20, 5e6], 'zip.js', 0.7),
    pageJob(browser, 'unzip', 'unzip 20 entries of 5 MB', [20, 5e6], 'zip.js', 0.7),
  ]),
];

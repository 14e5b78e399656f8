import { escaped, picture } from './svg.mjs';

const PANELS = [
  ['Create, tree', 'Zip a tree of 9,810 files, 189 MB'],
  ['Extract, tree', 'Unzip the tree'],
  ['Create, large file', 'Zip one file of 256 MiB'],
  ['Extract, large file', 'Unzip the file'],
];
const NATIVE = ['zip', 'bsdtar', '7zz', '7zz -mx3'];
const NAMES = { zipwright: 'Zipwright', node26: 'Node 26 zlib', jszip: 'JSZip' };
const [PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW] = [420, 122, 230, 21];

const STYLE = `
text { font: 13px system-ui, sans-serif; fill: #1f2328 }
.heading, text.ours { font-weight: 600 }
.note { fill: #59636e; font-size: 12px }
.page { fill: #fff }
rect.ours { fill: #1f6feb } rect.peer { fill: #8c959f } rect.native { fill: #d0b37e }
@media (prefers-color-scheme: dark) { text { fill: #f0f6fc } .note { fill: #9198a1 } .page { fill: #0d1117 } }`;

/** A library that has two APIs, and our command, appear once: with the library's better time. */
function timesOf(results, title) {
  const table = results.split(`### ${title}\n\n`)[1]?.split('\n\n')[0];
  if (!table) throw new Error(`The results have no table '${title}'`);
  const best = new Map();
  for (const line of table.split('\n').slice(2)) {
    const [, label, time] = line.split('|').map((cell) => cell.trim());
    const name = label.replace(/-a?sync$/, '');
    if (time && label !== 'zipwright-cli') best.set(name, Math.min(Number(time), best.get(name) ?? Infinity));
  }
  return [...best].sort(([, a], [, b]) => a - b);
}

function panel(heading, times, left, top) {
  const longest = times.at(-1)[1];
  const rows = times.map(([name, time], index) => {
    const kind = name === 'zipwright' ? 'ours' : NATIVE.includes(name) ? 'native' : 'peer';
    const y = top + 14 + index * ROW;
    const width = Math.round((time / longest) * BAR_WIDTH);
    const start = left + LABEL_WIDTH;
    return (
      `<text class="${kind}" x="${start - 8}" y="${y + 12}" text-anchor="end">${escaped(NAMES[name] ?? name)}</text>` +
      `<rect class="${kind}" x="${start}" y="${y}" width="${width}" height="15" rx="2"/>` +
      `<text class="${kind}" x="${start + width + 6}" y="${y + 12}">${time.toFixed(2)} s</text>`
    );
  });
  return [`<text class="heading" x="${left + 4}" y="${top}">${heading}</text>`, ...rows];
}

/** Draws the Markdown that the benchmark prints. */
export function chart(results) {
  const times = PANELS.map(([title]) => timesOf(results, title));
  const panelHeight = Math.max(...times.map(({ length }) => length)) * ROW + 44;
  const [width, height] = [2 * PANEL_WIDTH + 24, 2 * panelHeight + 50];
  const machine = results.match(/^Node .*? cores/m)[0];
  const note = `Seconds for the whole process; shorter is better. Grey is JavaScript, and sand is a native tool. ${machine}.`;
  return picture({
    title: 'Time to zip and unzip, by library',
    width,
    height,
    style: STYLE,
    parts: [
      `<rect class="page" width="${width}" height="${height}" rx="8"/>`,
      ...PANELS.flatMap(([, heading], index) =>
        panel(heading, times[index], 12 + (index % 2) * PANEL_WIDTH, 28 + (index >> 1) * panelHeight),
      ),
      `<text class="note" x="16" y="${height - 14}">${escaped(note)}</text>`,
    ],
  });
}

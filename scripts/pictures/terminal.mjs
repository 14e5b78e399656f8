import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { escaped, picture } from './svg.mjs';

const COMMAND = join(import.meta.dirname, '../zipwright.mjs');
const [COLUMNS, CELL, ROW, MARGIN] = [100, 8.2, 19, 20];
const ESC = '\u001b';
const COLOURS = { 1: 'bold', 2: 'dim', 32: 'green', 34: 'blue' };

const STYLE = `
text { font: 13.6px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; fill: #d7dde4; white-space: pre }
.bold { font-weight: 700; fill: #fff } .dim { fill: #8b949e } .green { fill: #56d364 } .blue { fill: #79b8ff }`;

/** Gives each line as the states that it went through, since progress redraws its line. */
function run(line, cwd) {
  const shell = `stty cols ${COLUMNS}; node '${COMMAND}' ${line}`;
  const output = execFileSync('script', ['-qec', shell, '/dev/null'], { cwd, encoding: 'utf8' });
  return output
    .trimEnd()
    .split('\r\n')
    .map((row) => row.split(`\r${ESC}[K`));
}

const finished = (rows) => rows.map((states) => states.at(-1));

function halfWay([states]) {
  const distance = (state) => Math.abs(Number(state.match(/(\d+)%.* left/)?.[1] ?? 1000) - 60);
  return [states.toSorted((a, b) => distance(a) - distance(b))[0]];
}

const STEPS = [
  ['create app.zip -C app .', finished],
  ["list app.zip 'prettier/*.md' 'prettier/index.*'", finished],
  ["remove app.zip '**/*.map'", finished],
  ['test app.zip', finished],
  ['extract app.zip -d out', halfWay],
];

function spans(row) {
  const [plain, ...styled] = row.split(`${ESC}[`);
  const span = (piece) => {
    const [, code, text] = piece.match(/^([\d;]*)m(.*)$/);
    return `<tspan class="${COLOURS[code] ?? ''}">${escaped(text)}</tspan>`;
  };
  return escaped(plain) + styled.map(span).join('');
}

/** Runs the command on a folder, in a pseudo-terminal, and draws what it showed. */
export function terminal(folder) {
  const cwd = mkdtempSync(join(tmpdir(), 'zipwright-picture-'));
  let rows;
  try {
    symlinkSync(folder, join(cwd, 'app'));
    rows = STEPS.flatMap(([line, shown]) => [
      `${ESC}[32m$ ${ESC}[1mzipwright ${line}`,
      ...shown(run(line, cwd)),
      '',
    ]).slice(0, -1);
  } finally {
    rmSync(cwd, { recursive: true });
  }
  const [width, height] = [Math.round(COLUMNS * CELL) + 2 * MARGIN, rows.length * ROW + 2 * MARGIN];
  return picture({
    title: 'The zipwright command creates, lists, edits, tests and extracts an archive',
    width,
    height,
    style: STYLE,
    parts: [
      `<rect width="${width}" height="${height}" rx="8" fill="#161b22"/>`,
      ...rows.map(
        (row, index) =>
          `<text x="${MARGIN}" y="${MARGIN + 14 + index * ROW}" xml:space="preserve">${spans(row)}</text>`,
      ),
    ],
  });
}

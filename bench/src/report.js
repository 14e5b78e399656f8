import { availableParallelism, cpus } from 'node:os';

const COLUMNS = [
  ['Time, s', ({ time }) => time?.toFixed(time < 1 ? 3 : 2)],
  ['CPU, s', ({ cpu }) => cpu?.toFixed(2)],
  ['Peak memory, MB', ({ memory }) => memory && (memory / 1e6).toFixed(0)],
  ['Output, MB', ({ size }) => size && (size / 1e6).toFixed(2)],
  ["Size / zlib's", ({ overZlib }) => overZlib?.toFixed(3)],
  ['p99 delay, ms', ({ delay }) => delay?.toFixed(1)],
  ['Longest delay, ms', ({ stall }) => stall?.toFixed(1)],
  ['Requests', ({ requests }) => requests],
  ['Moved, MB', ({ moved }) => (moved === undefined ? undefined : (moved / 1e6).toFixed(2))],
  ['At once', ({ atOnce }) => atOnce],
  ['Rounds', ({ rounds }) => rounds],
  ['Failure', ({ error }) => error && `failed: ${error.slice(0, 160).replaceAll('|', '\\|')}`],
];

function table(headings, rows) {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function heading(folder) {
  return `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}, in ${folder}.\n`;
}

export function jobTable(job, results) {
  const columns = COLUMNS.filter(([, cell]) => results.some(cell));
  const rows = results.map((result) => [result.label, ...columns.map(([, cell]) => cell(result) ?? '')]);
  return `### ${job.title}\n\n${table(['Contender', ...columns.map(([name]) => name)], rows)}\n`;
}

export function targetTable(outcomes) {
  const rows = outcomes.flatMap(({ job, results }) =>
    job.targets.map(({ text, limit, value }) => {
      const measured = value(results);
      if (Number.isNaN(measured)) {
        return [job.title, text, '', limit, results.some(({ error }) => error) ? '**failed**' : 'not run'];
      }
      return [
        job.title,
        text,
        measured.toFixed(measured < 10 ? 3 : 1),
        limit,
        measured <= limit ? 'yes' : '**no**',
      ];
    }),
  );
  return `### Targets\n\n${table(['Job', 'Figure', 'Measured', 'At most', 'Holds'], rows)}`;
}

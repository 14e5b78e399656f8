import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Inputs } from './inputs.js';
import { peerJobs } from './jobs/peers.js';
import { pluginJobs } from './jobs/plugins.js';
import { scalingJobs } from './jobs/scaling.js';
import { measure } from './measure.js';
import { heading, jobTable, targetTable } from './report.js';

const JOBS = [...peerJobs, ...pluginJobs, ...scalingJobs];
const JOB_NAMES = JOBS.map(({ name }) => name);
const TOOLS = [...new Set(JOBS.flatMap(({ runs }) => runs.map(({ tool }) => tool)))];
const FOLDER = join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'zipwright-bench');

const HELP = `Usage: npm run bench -- [--jobs A,B] [--contenders A,B] [--runs N] [--folder DIR]

--jobs        ${JOB_NAMES.join(', ')}
--contenders  ${TOOLS.join(', ')}
--runs        rounds of each job (default: 5)
--folder      where inputs are built and kept (default: ${FOLDER})`;

function choose(list, known) {
  const names = list?.split(',') ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`Unknown name '${unknown}'`);
  return names;
}

function readOptions() {
  const text = { type: 'string' };
  try {
    const { values } = parseArgs({
      options: { jobs: text, contenders: text, runs: text, folder: text, help: { type: 'boolean' } },
    });
    const rounds = Number(values.runs ?? 5);
    if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--runs takes a whole number from 1');
    return {
      help: values.help,
      jobs: choose(values.jobs, JOB_NAMES),
      tools: choose(values.contenders, TOOLS),
      rounds,
      folder: resolve(values.folder ?? FOLDER),
    };
  } catch (error) {
    console.error(`${error.message}\n\n${HELP}`);
    process.exit(2);
  }
}

function benchmark({ jobs, tools, rounds, folder }) {
  const inputs = new Inputs(folder, console.error);
  console.log(heading(folder));
  const outcomes = [];
  for (const job of JOBS) {
    const runs = job.runs.filter(({ tool }) => tools.includes(tool));
    if (!jobs.includes(job.name) || runs.length === 0) continue;
    const results = measure(inputs, { ...job, runs }, rounds, console.error);
    console.log(jobTable(job, results));
    outcomes.push({ job, results });
  }
  console.log(targetTable(outcomes));
}

const options = readOptions();
if (options.help) console.log(HELP);
else benchmark(options);

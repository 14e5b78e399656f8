import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Inputs } from './inputs.js';
import { browserJobs } from './jobs/browsers.js';
import { methodJobs } from './jobs/methods.js';
import { peerJobs } from './jobs/peers.js';
import { pluginJobs } from './jobs/plugins.js';
import { remoteJobs } from './jobs/remote.js';
import { s3Jobs } from './jobs/s3.js';
import { scalingJobs } from './jobs/scaling.js';
import { sizeJobs } from './jobs/sizes.js';
import { measure } from './measure.js';
import { heading, jobTable, targetTable } from './report.js';

// Those for S3 come last, because their cluster runs until the benchmark ends.
const JOBS = [
  ...peerJobs,
  ...browserJobs,
  ...pluginJobs,
  ...methodJobs,
  ...sizeJobs,
  ...scalingJobs,
  ...remoteJobs,
  ...s3Jobs,
];
const JOB_NAMES = JOBS.map(({ name }) => name);
const TOOLS = [...new Set(JOBS.flatMap(({ runs }) => runs.map(({ tool }) => tool)))];
const FOLDER = join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'zipwright-bench');

const HELP = `Usage: npm run bench -- [--jobs A,B] [--contenders A,B] [--quick] [--runs N] [--folder DIR]

--jobs        ${JOB_NAMES.join(', ')}
              A name may end in *, as in create-*.
--contenders  ${TOOLS.join(', ')}
--quick       only the contenders that a target needs, with the usual leaders for "best JS"
--runs        rounds of each job (default: 5)
--folder      where inputs are built and kept (default: ${FOLDER})`;

function choose(list, known) {
  return (list?.split(',') ?? known).flatMap((name) => {
    const meant = known.filter((each) =>
      name.endsWith('*') ? each.startsWith(name.slice(0, -1)) : each === name,
    );
    if (meant.length === 0) throw new Error(`Unknown name '${name}'`);
    return meant;
  });
}

/** A target that does not list its runs may need any. */
function isNeeded({ tool, label = tool }, { targets }) {
  return targets.some(({ needs }) => needs?.includes(label) ?? true);
}

function readOptions() {
  const text = { type: 'string' };
  const flag = { type: 'boolean' };
  try {
    const { values } = parseArgs({
      options: { jobs: text, contenders: text, runs: text, folder: text, quick: flag, help: flag },
    });
    const rounds = Number(values.runs ?? 5);
    if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--runs takes a whole number from 1');
    return {
      help: values.help,
      quick: values.quick,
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

function benchmark({ jobs, tools, quick, rounds, folder }) {
  const inputs = new Inputs(folder, console.error);
  console.log(heading(folder));
  const outcomes = [];
  for (const job of JOBS) {
    const runs = job.runs.filter((run) => tools.includes(run.tool) && (!quick || isNeeded(run, job)));
    if (!jobs.includes(job.name) || runs.length === 0) continue;
    const results = measure(inputs, { ...job, runs }, job.rounds ?? rounds, console.error);
    console.log(jobTable(job, results));
    outcomes.push({ job, results });
  }
  console.log(targetTable(outcomes));
}

const options = readOptions();
if (options.help) console.log(HELP);
else benchmark(options);

import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { execute } from './command.js';
import { OUT } from './runs.js';
import { bestJsTime, isJsPeer } from './targets.js';

const TIME_LIMIT_S = 300;
/** A JavaScript peer that takes this many times as long as the best one cannot win, and runs only once. */
const HOPELESS = 2;
/** Jobs that take milliseconds need more rounds for a steady median. */
const BRIEF_FACTOR = 5;

/** Loading extra certificates slows every start of Node, which would pull the ratios towards 1. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function usageIn(report) {
  const [kibibytes, user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { memory: kibibytes * 1024, cpu: user + system };
}

function sample(inputs, plan, { brief, verify }) {
  const report = inputs.path('memory');
  // Starting the two wrappers would be a visible part of a brief job, so it goes without a memory figure.
  const wrappers = brief
    ? []
    : ['time', '-f%M %U %S', `-o${report}`, 'timeout', '-v', '--foreground', `${TIME_LIMIT_S}`];
  rmSync(inputs.path(OUT), { recursive: true, force: true });
  mkdirSync(inputs.path(OUT));
  plan.before?.();
  const start = performance.now();
  const stdout = execute([...wrappers, ...plan.argv], { cwd: inputs.folder, env });
  const time = (performance.now() - start) / 1000;
  return {
    time,
    ...(brief ? {} : usageIn(report)),
    ...plan.figures?.(stdout),
    ...(verify ? plan.verify?.(stdout) : {}),
  };
}

/** Every figure is a median, except memory, which is the highest seen. */
function summarize({ tool, label = tool, samples, error }) {
  if (error) return { tool, label, error };
  const result = { tool, label, rounds: samples.length };
  for (const metric of Object.keys(samples[0])) {
    const values = samples.map((figures) => figures[metric]).filter((value) => value !== undefined);
    if (values.length === 0) continue;
    result[metric] = metric === 'memory' ? Math.max(...values) : median(values);
  }
  return result;
}

/** Runs the contenders by turns, so that a slow spell of the machine falls on all of them alike. */
export function measure(inputs, job, rounds, log) {
  const runs = job.runs.map((run) => ({ ...run, samples: [] }));
  for (let round = 0; round < (job.brief ? rounds * BRIEF_FACTOR : rounds); round++) {
    const cutoff = round === 0 ? Number.POSITIVE_INFINITY : HOPELESS * bestJsTime(runs.map(summarize));
    for (const run of runs) {
      if (run.error || (isJsPeer(run) && run.samples[0]?.time > cutoff)) continue;
      try {
        run.samples.push(sample(inputs, run.plan(inputs), { brief: job.brief, verify: round === 0 }));
      } catch (error) {
        run.error = error.message;
      }
      log(`${job.name}, ${run.label ?? run.tool}: ${run.error ?? `${run.samples.at(-1).time.toFixed(3)} s`}`);
    }
  }
  rmSync(inputs.path(OUT), { recursive: true, force: true });
  return runs.map(summarize);
}

// Runs on Windows. Takes a list of jobs from a file, runs each, and prints the outcomes.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

const [command, list] = process.argv.slice(2);
const outcomes = {};
for (const [name, job] of Object.entries(JSON.parse(readFileSync(list, 'utf8')))) {
  if (job.write) writeFileSync(...job.write);
  // A line goes through cmd.exe, and an array straight to the program.
  const { status, stdout, stderr } =
    typeof job.run === 'string'
      ? spawnSync(`"${process.execPath}" "${command}" ${job.run}`, { shell: true, encoding: 'utf8' })
      : spawnSync(process.execPath, [command, ...job.run], { encoding: 'utf8' });
  outcomes[name] = { status, out: stdout, err: stderr };
}
console.log(JSON.stringify(outcomes));

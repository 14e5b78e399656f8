// Prints each failure in a JSON report of Vitest: its file, its name and the start of its message.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';

const { testResults } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
for (const { name: file, status, message, assertionResults } of testResults) {
  const failures = assertionResults
    .filter((test) => test.status === 'failed')
    .map(({ fullName, failureMessages }) => `${fullName}: ${failureMessages[0]}`);
  if (status === 'failed' && failures.length === 0) failures.push(message);
  for (const failure of failures) console.log(`${relative('.', file)}: ${failure.slice(0, 400)}`);
}

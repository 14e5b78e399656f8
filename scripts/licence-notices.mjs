import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licences of the installed packages that an esbuild run has inlined, which must travel with their code. */
export function licenceNotices(metafile) {
  const folders = new Set(
    Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
  );
  const notices = [...folders].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name}\n\n${file ? readFileSync(join(folder, file), 'utf8') : `Licence: ${license}\n`}`;
  });
  return notices.join('\n\n');
}

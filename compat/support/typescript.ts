import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/workspaces.mjs';
import { launch, tool } from './project.js';

const COMPILERS = {
  '5.4': tool('typescript-5.4/bin/tsc'),
  '5.7': tool('typescript-5.7/bin/tsc'),
  newest: join(ROOT, 'node_modules/typescript/bin/tsc'),
};

export type Version = keyof typeof COMPILERS;

export const WITH_DOM = { lib: ['es2022', 'dom'], types: [] };
export const WITHOUT_DOM = { lib: ['es2022'], types: ['node'] };

/** Compiles files strictly, and checks the packages' declarations too unless the options say otherwise. */
export async function compile(
  version: Version,
  cwd: string,
  files: string[],
  options: object,
): Promise<void> {
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
    target: 'es2022',
    module: 'nodenext',
    typeRoots: [tool('@types')],
    ...options,
  };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  await launch(process.execPath, [COMPILERS[version]], { cwd });
}

// Compares each built entry point with its report in packages/NAME/etc and its page in docs/api, or with
// --update rewrites them. Either way, an undocumented export fails, and so does a public type that is not exported.
// Any other arguments name the packages to look at.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { referenceIndex, referencePage } from './api-reference.mjs';
import { ROOT, workspaces } from './workspaces.mjs';

const update = process.argv.includes('--update');
const chosen = process.argv.slice(2).filter((argument) => argument !== '--update');
const error = { logLevel: 'error', addToApiReportFile: false };

function configure(folder, types, reportFileName, reportTempFolder) {
  const entry = join(folder, types);
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: './tsconfig.json', include: [], files: [entry] } },
      apiReport: { enabled: true, reportFileName, reportFolder: join(folder, 'etc'), reportTempFolder },
      docModel: { enabled: true, apiJsonFilePath: join(reportTempFolder, `${reportFileName}.api.json`) },
      messages: {
        compilerMessageReporting: { default: error },
        tsdocMessageReporting: { default: error },
        // Everything that is exported is public, so no export carries a release tag.
        extractorMessageReporting: { default: error, 'ae-missing-release-tag': { logLevel: 'none' } },
      },
    },
  });
}

function messageCallback(message, mainReport) {
  // A second entry point may use the types that the package's main one exports.
  const [, name] = message.messageId === 'ae-forgotten-export' ? /"(\w+)"/.exec(message.text) : [];
  if (
    name &&
    mainReport &&
    new RegExp(`^export [a-z ]+ ${name}\\b`, 'm').test(readFileSync(mainReport, 'utf8'))
  ) {
    message.logLevel = 'none';
  }
  if (message.logLevel === 'info') message.handled = true;
  if (['console-api-report-not-copied', 'console-api-report-folder-missing'].includes(message.messageId)) {
    message.text = 'The report is out of date. If the change is meant, run `npm run api:update`.';
  }
}

function checkPage(file, text) {
  const path = join(ROOT, 'docs/api', file);
  if (update) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.log(`FAILED docs/api/${file} is out of date. Run \`npm run api:update\`.`);
    process.exitCode = 1;
  }
}

const pages = [];
const temporary = mkdtempSync(join(tmpdir(), 'zipwright-api-'));
try {
  for (const { name, folder, manifest } of workspaces()) {
    if (chosen.length && !chosen.includes(name)) continue;
    for (const [subpath, conditions] of Object.entries(manifest.exports)) {
      const declared = conditions.require?.types;
      // Where the types differ by platform, the default ones hold all the others.
      const types = declared?.default ?? declared;
      if (!types) continue;
      if (update) mkdirSync(join(folder, 'etc'), { recursive: true });
      const report = posix.join(name, subpath).replaceAll('/', '-');
      const { succeeded, compilerState } = Extractor.invoke(configure(folder, types, report, temporary), {
        localBuild: update,
        printApiReportDiff: !update,
        messageCallback: (message) =>
          messageCallback(message, subpath !== '.' && join(folder, `etc/${name}.api.md`)),
      });
      console.log(`${succeeded ? 'ok    ' : 'FAILED'} packages/${name}/etc/${report}.api.md`);
      if (!succeeded) process.exitCode = 1;
      const page = {
        specifier: posix.join(manifest.name, subpath),
        file: `${report}.md`,
        description: manifest.description,
      };
      const text = await referencePage({
        modelPath: join(temporary, `${report}.api.json`),
        specifier: page.specifier,
        program: compilerState.program,
        entryPath: join(folder, types),
      });
      checkPage(page.file, text);
      pages.push(page);
    }
  }
  if (chosen.length === 0) checkPage('README.md', referenceIndex(pages));
} finally {
  rmSync(temporary, { recursive: true });
}

import type { EncryptionScheme } from '@zipwright/core';

/** Every flag of every command, parsed. `options.ts` says what each means. */
export interface Flags {
  readonly help?: boolean;
  readonly version?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly encoding?: string;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly threads?: number;
  readonly plugin?: string[];

  readonly maxSize?: number;
  readonly maxEntries?: number;
  readonly maxDirectorySize?: number;
  readonly maxReadSize?: number;
  readonly maxCodecMemory?: number;
  readonly maxDepth?: number;
  readonly maxDownload?: number;
  readonly partSize?: number;

  readonly offset?: number;
  readonly ignoreDiskNumbers?: boolean;
  readonly skipCheck?: string[];
  readonly strict?: boolean;
  readonly headersOnly?: boolean;
  readonly json?: boolean;
  readonly tree?: boolean;
  readonly sort?: 'name' | 'size' | 'compressed' | 'ratio' | 'time';
  readonly reverse?: boolean;
  readonly ignoreCase?: boolean;
  readonly overlay?: string;
  readonly dryRun?: boolean;

  readonly directory?: string;
  readonly overwrite?: boolean;
  readonly skipExisting?: boolean;
  readonly flatten?: boolean;
  readonly strip?: number;
  readonly symlinks?: 'safe' | 'any' | 'skip' | 'text';
  readonly followExistingSymlinks?: boolean;
  readonly keepGoing?: boolean;
  readonly keepBroken?: boolean;

  readonly include?: string[];
  readonly exclude?: string[];
  readonly filesFrom?: string[];
  readonly followSymlinks?: boolean;
  readonly gitignore?: boolean;
  readonly noDotFiles?: boolean;
  readonly noRecursion?: boolean;
  readonly noFolderEntries?: boolean;
  readonly oddNames?: 'store' | 'skip' | 'error';
  readonly delete?: boolean;
  readonly compare?: 'time' | 'content';
  readonly method?: string;
  readonly level?: number;
  readonly store?: string[];
  readonly mode?: { readonly glob: string; readonly mode: number }[];
  readonly timestamps?: 'dos' | 'unix' | 'ntfs';
  readonly comment?: string;
  readonly reproducible?: boolean;
  readonly align?: number;
  readonly alignStored?: number;
  readonly seekable?: boolean;
  readonly chunkSize?: number;
  readonly start?: number;
  readonly end?: number;
  readonly encrypt?: EncryptionScheme;
  readonly decrypt?: boolean;
  readonly sourcePassword?: string;
  readonly sourcePasswordFile?: string;
  readonly force?: boolean;
  readonly split?: number;
  readonly splitStyle?: 'zip' | 'binary';
  readonly prefix?: string;
  readonly inPlace?: boolean;
  readonly alwaysInPlace?: boolean;
  readonly output?: string;

  readonly digest?: boolean;
  readonly sign?: string;
  readonly signKey?: string;
  readonly signPasswordFile?: string;
  readonly zipDirectory?: boolean;
  readonly trust?: string[];
  readonly requireSignedDirectory?: boolean;
}

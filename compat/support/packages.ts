import { workspaces } from '../../scripts/workspaces.mjs';

/** Every package that is published. */
export const packages = workspaces();

// A new package is tried in browsers and edge runtimes unless it is named here.
const NODE_ONLY = ['@zipwright/plugins', '@zipwright/storage-fs'];

/** What a program can import, such as `@zipwright/codec-deflate/web`. */
export const entryPoints: string[] = packages.flatMap(({ manifest }) =>
  Object.keys(manifest.exports)
    .filter((subpath) => subpath !== './package.json')
    .map((subpath) => manifest.name + subpath.slice(1)),
);

/** The entry points that need nothing of Node. */
export const browserEntryPoints: string[] = entryPoints.filter((name) => !NODE_ONLY.includes(name));

/** A module that keeps all of these in a bundle, so that the bundler meets everything that they import. */
export function keepingWhole(names: string[]): string {
  return names
    .map((name, index) => `import * as p${index} from '${name}'; globalThis.p${index} = p${index};`)
    .join('\n');
}

/** The name that `npm pack` gives to a package's tarball. */
export function tarballName({ name, version }: { name: string; version: string }): string {
  return `${name.replace('@', '').replace('/', '-')}-${version}.tgz`;
}

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/**
 * Loads a fresh copy of a built CommonJS file, and of the files beside it that it requires. `evaluate` runs
 * source text, and so chooses the realm. Other packages are loaded as usual.
 */
export function loadCommonJs<Exports>(entry: URL, evaluate: (source: string) => unknown): Exports {
  const modules = new Map<string, { exports: unknown }>();
  function load(url: URL): unknown {
    if (!modules.has(url.href)) {
      const module = { exports: {} };
      modules.set(url.href, module);
      const require = (name: string) =>
        name.startsWith('.') ? load(new URL(name, url)) : createRequire(url)(name);
      const body = evaluate(`(function (module, exports, require) {${readFileSync(url, 'utf8')}\n})`);
      (body as CallableFunction)(module, module.exports, require);
    }
    return modules.get(url.href)?.exports;
  }
  return load(entry) as Exports;
}

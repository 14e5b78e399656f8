// Gives entries other paths where the options ask for that, and sees to it that no two files get the same.
import { sep } from 'node:path';
import { Numbering } from '@zipwright/core/plugin';
import { folded } from '../disk/paths.js';
import { forWindows } from './names.js';
import type { ExtractOptions } from './options.js';

const FOLDS_CASE = process.platform === 'win32' || process.platform === 'darwin';

/** A folder or a file that has been given out. */
interface Claim {
  readonly name: string;
  /** What lies in it, by the names that the archive has for that. */
  readonly children: Map<string, Claim>;
  /** The same by the folded names that they have on disk. */
  readonly taken: Map<string, Claim>;
  isFile?: boolean;
}

function placeNamed(name: string): Claim {
  return { name, children: new Map(), taken: new Map() };
}

export class PathClaims {
  readonly #root = placeNamed('');
  readonly #numberings = new Map<Claim, Numbering>();
  readonly #replaces: boolean;
  readonly #fold: (name: string) => string;

  private constructor(private readonly options: ExtractOptions) {
    this.#replaces = options.windowsNames === 'replace';
    this.#fold = this.#replaces || FOLDS_CASE ? folded : (name) => name;
  }

  /** Most extractions change no path, and need none. */
  static for(options: ExtractOptions): PathClaims | undefined {
    return options.windowsNames === 'replace' || options.duplicateNames === 'number'
      ? new PathClaims(options)
      : undefined;
  }

  /** Whether a path can stay as it is. Those claim first where the order is free, so that they keep their names. */
  isAcceptable(relative: string): boolean {
    return !this.#replaces || relative.split(sep).every((segment) => forWindows(segment) === segment);
  }

  /** The path for the entry of this name, which asks for `relative`. */
  claim(entry: string, relative: string): string {
    const segments = relative.split(sep);
    let folder = this.#root;
    let isNews = false;
    const placed = segments.map((segment, at) => {
      const isFile = at === segments.length - 1 && !entry.endsWith('/');
      const known = this.#find(folder, segment);
      const isNumbered = isFile && !!known?.isFile && this.options.duplicateNames === 'number';
      const place = known && !isNumbered ? known : this.#give(folder, segment);
      place.isFile ||= isFile;
      folder = place;
      // Another case of a name that has stayed is the disk's affair.
      if (this.#fold(place.name) === this.#fold(segment)) return segment;
      isNews ||= place !== known;
      return place.name;
    });
    const path = placed.join(sep);
    if (isNews) {
      const why = this.isAcceptable(relative) ? 'another entry has its path' : 'Windows forbids its name';
      this.options.onWarning?.({
        code: 'NAME_CHANGED',
        message: `${entry}: Extracted as ${path}, since ${why}`,
        entry,
      });
    }
    return path;
  }

  /** The target that leads, from the link at the claimed path `link`, to what the archive means by `target`. */
  retarget(link: string, target: Uint8Array): Uint8Array {
    const text = `${Buffer.from(target)}`;
    if (text.startsWith('/')) return target;
    const trail: (Claim | undefined)[] = [this.#root];
    for (const name of link.split(sep).slice(0, -1)) trail.push(trail.at(-1)?.taken.get(this.#fold(name)));
    const segments = text.split('/').map((segment) => {
      if (segment === '..') trail.pop();
      if (/^\.{0,2}$/.test(segment)) return segment;
      const folder = trail.at(-1);
      const claim = folder && this.#find(folder, segment);
      trail.push(claim);
      return claim && this.#fold(claim.name) !== this.#fold(segment) ? claim.name : segment;
    });
    return segments.join('/') === text ? target : Buffer.from(segments.join('/'));
  }

  /** Another case of a name counts as that name only where both can stay as they are. Otherwise it is numbered. */
  #find({ children, taken }: Claim, segment: string): Claim | undefined {
    const alike = taken.get(this.#fold(segment));
    return children.get(segment) ?? (alike && children.get(alike.name) === alike ? alike : undefined);
  }

  #give(folder: Claim, segment: string): Claim {
    const isTaken = (candidate: string): boolean => folder.taken.has(this.#fold(candidate));
    let name = this.#replaces ? forWindows(segment) : segment;
    if (isTaken(name)) {
      const numbering = this.#numberings.get(folder) ?? new Numbering();
      this.#numberings.set(folder, numbering);
      name = numbering.next(name, isTaken);
    }
    const place = placeNamed(name);
    folder.taken.set(this.#fold(name), place);
    if (!folder.children.has(segment)) folder.children.set(segment, place);
    return place;
  }
}

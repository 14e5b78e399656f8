import type { VolumeName } from '../plugins/storage.js';

function numbered(letters: string, volume: number, name: string): string {
  return `${name.replace(/\.[^.]*$/, '')}.${letters}${`${volume + 1}`.padStart(2, '0')}`;
}

/** `a.z01`, `a.z02` and on past `a.z99`. The last volume keeps the archive's name. */
export const zipVolumeName: VolumeName = (volume, name) =>
  numbered(name.endsWith('.ZIP') ? 'Z' : 'z', volume, name);

/** `a.zip.001`, `a.zip.002` and on. */
export const binaryVolumeName: VolumeName = (volume, name) =>
  `${name.replace(/\.001$/, '')}.${`${volume + 1}`.padStart(3, '0')}`;

/** WinZip's names for the volumes of `a.zipx`: `a.zx01`, `a.zx02` and on. */
export const zipxVolumeName: VolumeName = (volume, name) =>
  numbered(name.endsWith('.ZIPX') ? 'ZX' : 'zx', volume, name);

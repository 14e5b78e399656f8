const UNITS = ['KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes) / 10), UNITS.length);
  return power >= 1 ? `${(bytes / 1024 ** power).toFixed(1)} ${UNITS[power - 1]}` : `${Math.round(bytes)} B`;
}

/** The compressed size as a share of the size. A few bytes can grow a hundredfold, which a column has no room for. */
export function formatRatio(compressedSize: number, size: number): string {
  const percent = (100 * compressedSize) / size;
  if (size === 0) return '-';
  return percent > 999 ? '>999%' : percent < 1 ? '<1%' : `${Math.round(percent)}%`;
}

export function twoDigits(value: number): string {
  return `${value}`.padStart(2, '0');
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const minutes = Math.floor(whole / 60);
  const start = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
  return `${start}:${twoDigits(whole % 60)}`;
}

export function countEntries(count: number): string {
  return `${count} ${count === 1 ? 'entry' : 'entries'}`;
}

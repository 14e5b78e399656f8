// A target is `{ text, limit, needs, value(results) }`, and holds when the value is at most the limit.
// `needs` has the labels of the runs for `--quick`. The value is NaN when one of them failed or was not chosen.
import { JS_READERS, JS_WRITERS } from './runs.js';

function figure(results, label, metric) {
  return results.find((result) => result.label === label)?.[metric] ?? Number.NaN;
}

export function isJsPeer(result) {
  return JS_READERS.includes(result.tool) || JS_WRITERS.includes(result.tool);
}

export function bestJsTime(results) {
  const times = results.filter((result) => isJsPeer(result) && result.time).map((result) => result.time);
  return times.length ? Math.min(...times) : Number.NaN;
}

export function ratio(metric, label, baseline, limit) {
  return {
    text: `${metric}: ${label} / ${baseline}`,
    limit,
    needs: [label, baseline],
    value: (results) => figure(results, label, metric) / figure(results, baseline, metric),
  };
}

/** `leaders` are the peers that come first when all run. */
export function againstBestJs(limit, leaders) {
  return {
    text: 'time: zipwright / best JS',
    limit,
    needs: ['zipwright', ...leaders],
    value: (results) => figure(results, 'zipwright', 'time') / bestJsTime(results),
  };
}

export function memoryUnder(limit, label = 'zipwright') {
  return {
    text: `memory, MB: ${label}`,
    limit,
    needs: [label],
    value: (results) => figure(results, label, 'memory') / 1e6,
  };
}

export function sizeOverZlib(limit, label) {
  return {
    text: `size / zlib's: ${label}`,
    limit,
    needs: [label],
    value: (results) => figure(results, label, 'overZlib'),
  };
}

export function delayUnder(limit, label) {
  return {
    text: `p99 delay, ms: ${label}`,
    limit,
    needs: [label],
    value: (results) => figure(results, label, 'delay'),
  };
}

export function stallUnder(limit, label = 'zipwright') {
  return {
    text: `longest delay, ms: ${label}`,
    limit,
    needs: [label],
    value: (results) => figure(results, label, 'stall'),
  };
}

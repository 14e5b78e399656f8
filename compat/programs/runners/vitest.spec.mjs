import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import entryPoints from '../entry-points.json';
import roundTrips from './round-trips.cjs';

const packages = await Promise.all(roundTrips.PACKAGES.map((name) => import(name)));

test.each(entryPoints)('%s loads', async (name) => {
  expect(Object.keys(await import(name))).not.toEqual([]);
});

describe.each([
  ['fake timers', () => vi.useFakeTimers()],
  ['real timers', () => vi.useRealTimers()],
])('with %s', (_name, useTimers) => {
  beforeEach(() => void useTimers());
  afterEach(() => void vi.useRealTimers());
  roundTrips(test, packages);
});

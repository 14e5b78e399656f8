import { test } from 'node:test';
import roundTrips from './round-trips.cjs';

const packages = await Promise.all(roundTrips.PACKAGES.map((name) => import(name)));

function testWithFakeTimers(name, run) {
  test(`${name}, with fake timers`, (context) => {
    context.mock.timers.enable();
    return run();
  });
}

roundTrips(testWithFakeTimers, packages);
roundTrips(test, packages);

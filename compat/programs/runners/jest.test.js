const entryPoints = require('../entry-points.json');
const roundTrips = require('./round-trips.cjs');

// Faked before the packages load, as the `fakeTimers` setting does, so that they cannot keep the real ones.
jest.useFakeTimers();
const packages = roundTrips.PACKAGES.map((name) => require(name));

// Under jsdom, Jest cannot load the AWS SDK itself.
const loadable = entryPoints.filter((name) => !(globalThis.document && name === '@zipwright/storage-s3'));

test.each(loadable)('%s loads', (name) => {
  expect(Object.keys(require(name))).not.toEqual([]);
});

describe.each([
  ['fake timers', () => jest.useFakeTimers()],
  ['legacy fake timers', () => jest.useFakeTimers({ legacyFakeTimers: true })],
  ['real timers', () => jest.useRealTimers()],
])('with %s', (_name, useTimers) => {
  beforeEach(() => void useTimers());
  afterEach(() => void jest.useRealTimers());
  roundTrips(test, packages);
});

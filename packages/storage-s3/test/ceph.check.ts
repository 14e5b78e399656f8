// The suites share one file so that they share one cluster.
import { describe } from 'vitest';
import { attributeSuite } from './ceph/attributes.js';
import { useCeph } from './ceph/cluster.js';
import { contractSuite } from './ceph/contract.js';
import { editingSuite } from './ceph/editing.js';
import { faultSuite } from './ceph/faults.js';
import { prefixSuite } from './ceph/prefixes.js';
import { programSuite } from './ceph/programs.js';
import { readingSuite } from './ceph/reading.js';
import { rivalSuite } from './ceph/rivals.js';
import { writingSuite } from './ceph/writing.js';

useCeph();
describe('the contract of a storage', contractSuite);
describe('reading', readingSuite);
describe('writing', writingSuite);
describe('attributes', attributeSuite);
describe('editing', editingSuite);
describe('rivals', rivalSuite);
describe('faults', faultSuite);
describe('prefixes', prefixSuite);
describe('programs', programSuite);

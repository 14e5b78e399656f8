// The suites share one file so that they share one cluster.
import { describe } from 'vitest';
import { attributeSuite } from './ceph/attributes.js';
import { writingSuite } from './ceph/multipart-upload.js';
import { prefixSuite } from './ceph/prefix.js';
import { programSuite } from './ceph/programs.js';
import { rivalSuite } from './ceph/publish.js';
import { editingSuite } from './ceph/range-copier.js';
import { faultSuite } from './ceph/request.js';
import { readingSuite } from './ceph/source.js';
import { contractSuite } from './ceph/storage.js';
import { useCeph } from './support/cluster.js';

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

import { test } from 'vitest';
import { expectSignedMeansSigned } from './journeys.js';

test('what was signed stays verifiable, and nothing else reads as verified', () =>
  expectSignedMeansSigned(1, 8));

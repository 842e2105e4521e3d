// This test fails, and shows a small circuit on which podem.js is wrong. In this folder, run:
//   npx vitest run
import { checkTestGenerator } from 'faultproof/testing';
import { test } from 'vitest';
import { podem } from './podem.js';

test('PODEM finds a test for every fault that has one', () =>
  checkTestGenerator(podem, { kinds: ['AND', 'NAND', 'OR', 'NOR', 'NOT', 'BUF'], seed: 1 }));

import fc from 'fast-check';
import { runs, SEED } from './effort.js';

fc.configureGlobal({ seed: SEED, numRuns: runs(100) });

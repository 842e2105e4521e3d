import * as kit from '../../src/testing/index.js';
import { collapseFaults, simulateFaults } from './flawed-fault-tools.js';
import * as transforms from './flawed-transforms.js';

const transform = (name, ...bugs) => ({
  name,
  bugs,
  make: transforms[name],
  check: kit.checkTransform,
});

/** Each algorithm, the property that it must have, and the bugs that it can be given. */
export const ALGORITHMS = [
  transform(
    'hashStructure',
    'pins kept as a set',
    'LUT table ignored',
    'LUT pins sorted',
    'three pins in the key',
    'inversion of a pin lost',
  ),
  transform(
    'propagateConstants',
    'two ones invert an XOR',
    'emptied gate not inverted',
    'LUT pins renumbered midway',
  ),
  transform('removeDeadLogic', 'repeated pin released twice'),
  transform('removeBuffers', 'XNOR of one pin is a buffer', 'NOT undoes any N gate'),
  transform('applyDeMorgan', 'only two pins checked'),
  transform('mapToNands', 'NAND(a, b, a) taken for an inverter'),
  transform('decomposeWideGates', 'XNOR at every level'),
  transform('sortTopologically', 'repeated pin awaited once'),
  {
    name: 'simulateFaults',
    bugs: ['gates taken as sorted', 'branch found by its net'],
    make: simulateFaults,
    check: kit.checkFaultSimulator,
  },
  {
    name: 'collapseFaults',
    bugs: ['stem merged with like branches'],
    make: collapseFaults,
    check: kit.checkFaultCollapser,
  },
  transform('flattenGates', 'shared pin of two XORs kept once', 'NAND flattened into NAND'),
];

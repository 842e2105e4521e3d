import type { Resolution } from '../diagnosis/distinguish.js';
import { grouped, plural } from '../support/wording.js';

/** What `atpg --diagnostic` adds to the summary. */
export function describeResolution({ added, classes, undecided }: Resolution): string[] {
  return [
    `Added to tell faults apart: ${plural(added, 'pattern')}`,
    `Classes of faults: ${grouped(classes)}`,
    undecided === 0
      ? 'Only faults that are proved equivalent share a class.'
      : `Neither told apart nor proved equivalent: ${plural(undecided, 'fault')}`,
  ];
}

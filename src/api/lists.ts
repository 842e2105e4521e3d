export { parseFaultList, parseScanList } from '../workflows/lists.js';

export type { ListedFault } from '../workflows/lists.js';

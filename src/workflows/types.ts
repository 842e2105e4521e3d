// Types that entry points take and return, but that the layers below declare.
export type { Progress } from '../atpg/flow/fault-status.js';
export type { GateKind } from '../circuit/netlist.js';
export type { ModelOptions } from '../models/table.js';
export type { Restrictions } from '../protocol/assemble.js';
export type { Pattern } from '../protocol/pattern/pattern.js';
export type { ScanOptions } from '../protocol/pattern/scan-plan.js';
export type { StageStatistics } from '../atpg/statistics.js';

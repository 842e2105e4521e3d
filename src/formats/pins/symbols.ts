export const TABLE_HEAD = 'faultproof pins 1';

/** By the level that is driven, by the one expected, and by the one at which a clock rests. */
export const [DRIVES, EXPECTS, PULSES] = ['01XZ', 'LH', 'PN'];

/** An input keeps its level, and an output is not compared. */
export const NOTHING = '-';

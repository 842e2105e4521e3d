// A program that shifts in two modes is read as two programs, one after the other.
import { emptyCube, X } from '../../circuit/vector.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { type Bookmark, cyclesBetween, type TesterCycle, type TesterProgram } from './program.js';

/**
 * The cycles before the input first leaves that level, and the rest if there are any. Nothing unless
 * the first part shifts.
 */
export function splitAtModeChange(
  program: TesterProgram,
  input: number,
  level: number,
): readonly [TesterProgram, TesterProgram?] | undefined {
  let [index, hasShifted] = [0, false];
  for (const { steps, isScan } of program.bookmarks[0].cycles()) {
    const leaves = steps.some(({ changes }) =>
      changes.some((change) => pinOf(change) === input && valueOf(change) === 1 - level),
    );
    if (leaves)
      return hasShifted ? [partOf(program, 0, index), partOf(program, index, Infinity)] : undefined;
    hasShifted ||= isScan;
    index++;
  }
  return hasShifted ? [program] : undefined;
}

function partOf(program: TesterProgram, first: number, end: number): TesterProgram {
  const start: Bookmark = {
    cycle: 0,
    levels: emptyCube(program.bookmarks[0].levels.length),
    *cycles() {
      for (const [index, cycle] of cyclesBetween(program, first, end))
        yield index === first ? asOpening(cycle) : cycle;
    },
  };
  const shifted = (bookmark: Bookmark): Bookmark => ({
    cycle: bookmark.cycle - first,
    levels: bookmark.levels,
    *cycles() {
      let index = bookmark.cycle;
      for (const cycle of bookmark.cycles()) {
        if (index++ >= end) return;
        yield cycle;
      }
    },
  });
  return {
    get bookmarks() {
      const inside = program.bookmarks.filter(({ cycle }) => cycle > first && cycle < end);
      return [start, ...inside.map(shifted)];
    },
  };
}

/** The levels that the part inherits join its first step, or one that changes would look like a pulse. */
function asOpening({
  steps: [inherited, own = inherited, ...rest],
  ...cycle
}: TesterCycle): TesterCycle {
  const byPin = new Map([...inherited.changes, ...own.changes].map((one) => [pinOf(one), one]));
  const changes = [...byPin.values()].filter((change) => valueOf(change) !== X);
  return { ...cycle, steps: [{ ...own, changes }, ...rest] };
}

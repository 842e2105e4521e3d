import { type Facet, MODULE_SEPARATOR, type PageData, TOP_MODULE } from './data.js';

/** Some values of a facet, and how their faults fared. */
export interface FaultGroup {
  readonly label: string;
  readonly codes: Set<number>;
  faults: number;
  detected: number;
  /** By kind of miss, in a grade over time. */
  readonly misses: Record<string, number>;
}

export const missesOf = ({ misses }: FaultGroup): number =>
  Object.values(misses).reduce((sum, count) => sum + count, 0);

const moduleLabel = (path: string): string => path.slice(0, -1) || '(top level)';

export const ownModule = (paths: string): string => moduleLabel(paths.split(MODULE_SEPARATOR)[0]);

/** A module holds the faults of those inside it too. The top level has only its own. */
export function modulesAround(paths: string): string[] {
  const around = (path: string): string[] =>
    path === TOP_MODULE
      ? [moduleLabel(path)]
      : Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index));
  return [...new Set(paths.split(MODULE_SEPARATOR).flatMap(around))];
}

/** Those that lose the most faults come first. */
export function groupFaults(
  { status, overTime }: PageData,
  { labels, codes }: Facet,
  groupsOf: (label: string) => string[] = (label) => [label],
): FaultGroup[] {
  const groups = new Map<string, FaultGroup>();
  const byCode = labels.map((label, code) =>
    groupsOf(label).map((name) => {
      const group = groups.get(name) ?? {
        label: name,
        codes: new Set(),
        faults: 0,
        detected: 0,
        misses: {},
      };
      groups.set(name, group);
      group.codes.add(code);
      return group;
    }),
  );
  const detected = status.labels.indexOf('detected');
  codes.forEach((code, fault) => {
    const miss = overTime?.miss.labels[overTime.miss.codes[fault]];
    for (const group of byCode[code]) {
      if (miss) group.misses[miss] = (group.misses[miss] ?? 0) + 1;
      group.faults++;
      if (status.codes[fault] === detected) group.detected++;
    }
  });
  const lost = (group: FaultGroup): number =>
    overTime ? missesOf(group) : group.faults - group.detected;
  return [...groups.values()].sort((a, b) => lost(b) - lost(a) || b.faults - a.faults);
}

import type { GateGraph } from '../../../encodings/graph.js';
import type { Target } from '../../../encodings/target.js';
import type { OracleResult, TargetOracle } from '../../oracles/oracle.js';
import { type OracleName, ORACLES } from '../../oracles/table.js';
import type { Deadline } from '../../support/deadline.js';
import type { Settings } from '../options.js';
import type { Statistics } from '../statistics.js';
import { Effort, type Finding, type Search } from './engine.js';

/** For a secondary target: more backtracks give fewer patterns, more slowly. */
const GLANCE_BACKTRACKS = 4;
/** For a first try: more backtracks defer fewer targets, but some would be detected anyway. */
const BACKTRACKS_WHILE_OTHERS_WAIT = 100;
/** An oracle cannot pause, so a longer search starts afresh with a growing limit. */
const BACKTRACKS_WITHOUT_PAUSE = 10_000;
/** Faster growth repeats less work, and looks at the deadline less often. */
const GROWTH = 4;

/** Puts a structural algorithm in the place of the SAT search. */
export class OracleSearch implements Search {
  private readonly oracle: TargetOracle;

  constructor(
    name: OracleName,
    graph: GateGraph,
    private readonly limits: Pick<Settings, 'backtracks' | 'coneWidth'>,
    private readonly deadline: Deadline,
    private readonly statistics?: Statistics,
  ) {
    this.oracle = ORACLES[name](graph);
  }

  async find(target: Target, effort: Effort): Promise<Finding> {
    if (effort !== Effort.Utmost) return this.solve(target, BACKTRACKS_WHILE_OTHERS_WAIT);
    for (let limit = BACKTRACKS_WITHOUT_PAUSE; ; limit *= GROWTH) {
      const result = this.solve(target, limit);
      const wantsMore = result.verdict === 'aborted' && result.backtracks >= limit;
      if (!wantsMore || limit >= this.limits.backtracks) return result;
      await this.deadline.pause();
    }
  }

  glance(target: Target): Finding {
    return this.solve(target, GLANCE_BACKTRACKS);
  }

  private solve(target: Target, limit: number): OracleResult {
    const result = this.oracle.solve(target, {
      backtracks: Math.min(limit, this.limits.backtracks),
      coneWidth: this.limits.coneWidth,
      shouldStop: () => this.deadline.passed,
    });
    this.statistics?.lapSearch('classic engine', 0, result.verdict);
    return result;
  }
}

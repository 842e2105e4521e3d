import type { Gate } from '../../../encodings/graph.js';
import { type Design, netName } from '../../circuit/compile.js';
import { InputError, type Place } from '../../support/errors.js';
import { quote, quoteSome } from '../../support/wording.js';
import { EDGES } from '../transition.js';
import type { Step, Steps } from './steps.js';
import type { Route } from './tree.js';

const ARROW = '->';

/** Names such as `a->n1->y->y_PO /R`: the nets on the path, its end, and the edge at its start. */
export class PathNames {
  private readonly labels = new Map<Gate, string[]>();
  private startNames: string[] | undefined;

  constructor(
    private readonly design: Design,
    private readonly steps: Steps,
  ) {}

  nameOf({ start, initial, steps }: Route): string {
    const words = steps.map((step, at) => {
      const gate = steps[at - 1]?.to ?? start;
      return this.labelsFrom(gate)[step.index - this.steps.from[gate][0].index];
    });
    return `${[netName(this.design, start), ...words].join(ARROW)} /${EDGES[initial]}`;
  }

  parse(text: string, place?: Place): Route {
    const refuse = (cause: string): never => {
      throw new InputError(`${quote(text.trim())} is not a path-delay fault. ${cause}`, place);
    };
    const [, path, edge] = /^(.+)\/([RF])$/is.exec(text.trim()) ?? [];
    if (path === undefined)
      refuse("Write the nets on the path, its end, and /R or /F, such as 'a->y->y_PO /R'.");
    let rest = path.replace(/\s+/g, '') + ARROW;
    /** A name may itself hold an arrow, so the longest that fits is taken. */
    const take = (choices: readonly string[]): number => {
      let best = -1;
      choices.forEach((name, at) => {
        if (rest.startsWith(name + ARROW) && name.length > (choices[best]?.length ?? 0)) best = at;
      });
      if (best >= 0) rest = rest.slice(choices[best].length + ARROW.length);
      return best;
    };

    this.startNames ??= this.steps.starts.map((gate) => netName(this.design, gate));
    const start =
      this.steps.starts[take(this.startNames)] ??
      refuse(`A path starts at a free input or a flip-flop: ${quoteSome(this.startNames)}.`);
    const steps: Step[] = [];
    for (let gate = start; !this.design.graph.observed[gate]; gate = steps[steps.length - 1].to) {
      const labels = this.labelsFrom(gate);
      const remedy = `From ${quote(netName(this.design, gate))} it must go on to one of ${quoteSome(labels)}.`;
      steps.push(this.steps.from[gate][take(labels)] ?? refuse(remedy));
    }
    if (rest !== '') refuse(`It ends before ${quote(rest.slice(0, -ARROW.length))}.`);
    return { start, initial: EDGES.indexOf(edge.toUpperCase()), steps };
  }

  private labelsFrom(gate: Gate): string[] {
    const labels = this.labels.get(gate) ?? this.steps.labelsFrom(gate);
    this.labels.set(gate, labels);
    return labels;
  }
}

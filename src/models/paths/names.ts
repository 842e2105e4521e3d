import type { Gate } from '../../../encodings/graph.js';
import { type Design, netName } from '../../circuit/compile.js';
import { InputError, type Place } from '../../support/errors.js';
import { quote, quoteSome } from '../../support/wording.js';
import { EDGES } from '../transition.js';
import type { PathStep, Steps } from './steps.js';
import type { Route } from './tree.js';

const ARROW = '->';
/** So few are indexed again sooner than they are kept. */
const FEW_NAMES = 8;

const WORDS = {
  path: { example: 'a->y->y_PO /R', start: 'a free input or a flip-flop' },
  segment: { example: 'a->b->y /R', start: 'a net that lies on a path' },
};

interface Index {
  readonly places: ReadonlyMap<string, number>;
  readonly longest: number;
}

/** Names such as `a->n1->y->y_PO /R`: the nets on the path, its end, and the edge at its start. */
export class PathNames {
  private readonly labels = new Map<Gate, string[]>();
  private readonly indices = new Map<readonly string[], Index>();
  private startNames: string[] | undefined;

  constructor(
    private readonly design: Design,
    private readonly steps: Steps,
    /** A segment may end at any gate, and has starts of its own. */
    private readonly kind: keyof typeof WORDS = 'path',
    private readonly starts = steps.starts,
  ) {}

  nameOf({ start, initial, steps }: Route): string {
    const words = steps.map((step, at) => {
      const gate = steps[at - 1]?.to ?? start;
      return this.labelsFrom(gate)[step.index - this.steps.from[gate][0].index];
    });
    return `${[netName(this.design, start), ...words].join(ARROW)} /${EDGES[initial]}`;
  }

  parse(text: string, place?: Place): Route {
    const { kind, starts } = this;
    const refuse = (cause: string): never => {
      throw new InputError(`${quote(text.trim())} is not a ${kind}-delay fault. ${cause}`, place);
    };
    const [, path, edge] = /^(.+)\/([RF])$/is.exec(text.trim()) ?? [];
    if (path === undefined)
      refuse(
        `Write the nets on the ${kind}, its end, and /R or /F, such as '${WORDS[kind].example}'.`,
      );
    let rest = path.replace(/\s+/g, '') + ARROW;
    /** A name may itself hold an arrow, so the longest that fits is taken. */
    const take = (choices: readonly string[]): number => {
      const { places, longest } = this.indexOf(choices);
      for (
        let end = rest.lastIndexOf(ARROW, longest);
        end > 0;
        end = rest.lastIndexOf(ARROW, end - 1)
      ) {
        const place = places.get(rest.slice(0, end));
        if (place === undefined) continue;
        rest = rest.slice(end + ARROW.length);
        return place;
      }
      return -1;
    };

    this.startNames ??= starts.map((gate) => netName(this.design, gate));
    const start =
      starts[take(this.startNames)] ??
      refuse(`A ${kind} starts at ${WORDS[kind].start}: ${quoteSome(this.startNames)}.`);
    const steps: PathStep[] = [];
    for (let gate = start; !this.design.graph.observed[gate]; gate = steps[steps.length - 1].to) {
      const labels = this.labelsFrom(gate);
      const remedy = (): string =>
        `From ${quote(netName(this.design, gate))} it must go on to one of ${quoteSome(labels)}.`;
      steps.push(this.steps.from[gate][take(labels)] ?? refuse(remedy()));
      if (kind === 'segment' && rest === '') break;
    }
    if (rest !== '') refuse(`It ends before ${quote(rest.slice(0, -ARROW.length))}.`);
    return { start, initial: EDGES.indexOf(edge.toUpperCase()), steps };
  }

  private indexOf(names: readonly string[]): Index {
    const index = this.indices.get(names) ?? {
      places: new Map(names.map((name, at) => [name, at] as const).reverse()),
      longest: names.reduce((most, { length }) => Math.max(most, length), 0),
    };
    if (names.length > FEW_NAMES) this.indices.set(names, index);
    return index;
  }

  private labelsFrom(gate: Gate): string[] {
    const labels = this.labels.get(gate) ?? this.steps.labelsFrom(gate);
    this.labels.set(gate, labels);
    return labels;
  }
}

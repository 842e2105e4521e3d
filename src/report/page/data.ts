/** What the page is given, as JSON. Lists that have an item for each fault are columns. */
export interface PageData {
  readonly title: string;
  readonly subtitle: string;
  readonly figures: readonly Figure[];
  readonly notes: readonly string[];
  readonly losses: readonly Loss[];
  /** A paragraph for each violation of the scan rules. */
  readonly violations: readonly string[];
  readonly patternCount: number;
  /** For dumps, in place of the patterns. */
  readonly timeline?: Timeline;
  readonly names: readonly string[];
  /** What the designer calls each fault's net. Absent if the faults go by those names. */
  readonly nets?: readonly string[];
  /** The faults on other such nets that are collapsed into each, as text. */
  readonly equivalents?: readonly string[];
  readonly status: Facet;
  /** The class, with the cause if there is one. */
  readonly outcome: Facet;
  /** The fault's own, and then those of its equivalents. */
  readonly module: Facet;
  readonly gate: Facet;
  /** For a grade of a dump or a sequence. A fault that is detected or redundant has an empty `miss`. */
  readonly overTime?: { readonly miss: Facet; readonly register: Facet };
  /** Columns of numbers or text, shown as they are. */
  readonly fields: Readonly<Record<string, readonly Field[]>>;
  /** The chance that one random pattern detects the fault. Only for single stuck-at faults. */
  readonly chances?: readonly (number | null)[];
  readonly histograms: readonly Histogram[];
  /** By index of the fault. */
  readonly explanations: Readonly<Record<number, PageExplanation>>;
  /** The command that explains a fault: the text before its name, and after it. */
  readonly command?: readonly [string, string];
}

export interface Timeline {
  readonly unit: string;
  readonly end: number;
  /** When each of the detected faults first shows. */
  readonly detections: readonly number[];
}

export type Field = string | number | null;

/** An outcome whose faults count against the test coverage. */
export interface Loss {
  readonly outcome: string;
  readonly faults: number;
  /** Percentage points of test coverage. */
  readonly points: number;
  readonly remedy: string;
}

export interface Figure {
  readonly label: string;
  readonly value: string;
  /** The same for the uncollapsed list. */
  readonly full?: string;
  /** The same for the faults of all cell pins and ports. */
  readonly pins?: string;
}

/** A column with few different values: fault i has `labels[codes[i]]`. */
export interface Facet {
  readonly labels: readonly string[];
  readonly codes: readonly number[];
}

export interface Histogram {
  readonly title: string;
  readonly labels: readonly string[];
  readonly counts: readonly number[];
}

export interface PageExplanation {
  readonly text: string;
  readonly svg?: string;
}

/** The module of what lies in no other. Others are paths that end in a slash. */
export const TOP_MODULE = '';
export const MODULE_SEPARATOR = ' ';

export interface Place {
  readonly file?: string;
  /** Counts from 1. */
  readonly line?: number;
}

/** Bad input or usage. The message gives the place, the cause and, where known, the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(cause: string, place: Place = {}) {
    super(located(cause, place));
    this.file = place.file;
    this.line = place.line;
  }
}

export function located(message: string, { file, line }: Place): string {
  if (file === undefined) return line === undefined ? message : `line ${line}: ${message}`;
  return `${file}${line === undefined ? '' : `:${line}`}: ${message}`;
}

/** The result, or nothing if the input does not allow it. */
export function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export const needsFullScan = (what: string): InputError =>
  new InputError(`${what} needs full scan. Leave it or --scan out.`);

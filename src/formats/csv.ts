/** A field with what ends it. A spreadsheet may have put semicolons for commas. */
const FIELD = /(?:"((?:[^"]|"")*)"|([^,;\r\n]*))([,;]|\r\n?|\n|$)/g;

/** An apostrophe keeps a spreadsheet from running a name as a formula, and is itself doubled. */
export function csvField(text: string): string {
  const inert = /^[=+\-@'\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Each row's fields, as they were before `csvField`. */
export function parseCsv(text: string): string[][] {
  const rows: string[][] = [[]];
  for (const [, quoted, plain, end] of text.matchAll(FIELD)) {
    rows[rows.length - 1].push((plain ?? quoted.replaceAll('""', '"')).replace(/^'/, ''));
    if (end !== ',' && end !== ';') rows.push([]);
  }
  return rows;
}

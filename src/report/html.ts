import { escapeXml } from '../explain/drawing/symbols.js';
import { script, style } from './page.generated.js';
import type { PageData } from './page/data.js';

/** The page may load nothing, and send nothing anywhere. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src blob:";

/** Users' text enters only as JSON with no `<`, and the script makes only text nodes of it. */
export function htmlLines(data: PageData): string[] {
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escapeXml(data.title)}</title>`,
    `<style>${style}</style>`,
    '<body>',
    '<noscript>This report needs JavaScript. The .csv and .json reports do not.</noscript>',
    `<script type="application/json" id="data">${json}</script>`,
    `<script>${script}</script>`,
    '</html>',
  ];
}

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { projectPath } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';
import { installed } from '../helpers/installed.js';

const PAGES = ['test-sets', 'proofs', 'crosscheck', 'property-testing', 'reference'];

/** Figures such as times and backtracks vary, so output is compared by its wording. */
const wording = (text) =>
  text
    .replace(/\d[\d,.]*/g, '0')
    .replace(/\s+/g, ' ')
    .trim();

/** A `text` block shows part of the output of the block before it. */
function snippetsOf(page) {
  const blocks = [
    ...readFileSync(projectPath(`docs/${page}.md`), 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms),
  ];
  return blocks
    .map(([, language, code], at) => ({
      language,
      code,
      shown: blocks[at + 1]?.[1] === 'text' ? blocks[at + 1][2] : '',
    }))
    .filter(({ language }) => language !== 'text');
}

for (const page of PAGES) {
  test.for(snippetsOf(page))(
    `${page}: snippet %# runs as shown`,
    ({ language, code, shown }, { skip }) => {
      if (code.includes('python3') && !hasTool('python3')) skip('needs python3');
      const script = code.replace(
        /^(.*) # exits with (\d+)$/gm,
        'status=0; $1 || status=$$?; [ $$status = $2 ]',
      );
      const { status, stdout, stderr } = installed({ 'snippet.js': code }).shell(
        language === 'sh' ? script : 'node snippet.js',
      );
      expect(status, stdout + stderr).toBe(0);
      expect(wording(stdout + stderr)).toContain(wording(shown));
    },
  );
}

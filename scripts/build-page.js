// Bundles the script and the style of the HTML report into strings, which every page then embeds.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

async function bundle(entry, options) {
  const { outputFiles } = await build({
    entryPoints: [`src/report/page/${entry}`],
    bundle: true,
    minify: true,
    write: false,
    target: ['chrome110', 'firefox115', 'safari16'],
    logLevel: 'warning',
    ...options,
  });
  return JSON.stringify(outputFiles[0].text);
}

const script = await bundle('main.ts', {
  banner: { js: `/* uPlot\n${readFileSync('node_modules/uplot/LICENSE', 'utf8')}*/` },
  // uPlot would format numbers in the reader's language, and throws if that is the C locale.
  define: { navigator: '{ "language": "en-US" }' },
});
writeFileSync(
  'src/report/page.generated.ts',
  `export const script: string = ${script};\n` +
    `export const style: string = ${await bundle('style.css')};\n`,
);

// Writes the code caches of the built workers. They cannot run alone, so all their functions are compiled.
// Usage: node scripts/cache-workers.js NAME…
import { setFlagsFromString } from 'node:v8';
import { compileScript, tuneCompiler } from '../dist/code-cache.js';

tuneCompiler();
for (const name of process.argv.slice(2)) {
  const launcher = new URL('../dist/cli.js', import.meta.url).href;
  setFlagsFromString('--no-lazy');
  const { writeCache } = compileScript(launcher, `workers/${name}`);
  setFlagsFromString('--lazy');
  writeCache();
}

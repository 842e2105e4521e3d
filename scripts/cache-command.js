// Runs the built command once, and adds the functions that V8 compiled on the way to its code cache.
// Usage: node scripts/cache-command.js COMMAND [ARGUMENT…]
import { compileScript } from '../dist/code-cache.js';

const { run, writeCache } = compileScript(new URL('../dist/cli.js', import.meta.url).href);
process.on('exit', writeCache);
run();

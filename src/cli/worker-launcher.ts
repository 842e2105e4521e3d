// The build copies this to dist/workers under the name of each worker. It is CommonJS there, which
// spares every thread the start of Node's loader for modules.
import { compileScript } from './code-cache.js';

const { basename } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

const { href } = new URL('../cli.js', pathToFileURL(__filename));
compileScript(href, `workers/${basename(__filename, '.js')}`).run();

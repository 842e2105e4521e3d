// Compiles the kernels to WebAssembly. The binaries are embedded in generated modules,
// so that no loader has to find a file, in Node or in a browser.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const COMMON_FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd'];
const COMPILER = readFileSync('node_modules/assemblyscript/package.json');

async function compile(words) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([...words, '--outFile', 'kernel.wasm'], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(stderr.toString());
  return Buffer.from(binary).toString('base64');
}

/** A kernel imports only from the folders of its entry files. */
function digestOf(commands) {
  const hash = createHash('sha256').update(COMPILER).update(JSON.stringify(commands));
  const entries = commands.flatMap(([, words]) => words.filter((word) => word.endsWith('.ts')));
  for (const entry of entries) {
    for (const file of readdirSync(dirname(entry)).sort())
      hash.update(readFileSync(join(dirname(entry), file)));
  }
  return hash.digest('hex');
}

/** `kernels` gives the entry files and the flags for each export. Compiling is slow, so it is not repeated. */
async function embed(module, kernels) {
  const commands = Object.entries(kernels).map(([name, words]) => [
    name,
    [...words, ...COMMON_FLAGS],
  ]);
  let text = `// ${digestOf(commands)}\n`;
  if (existsSync(module) && readFileSync(module, 'utf8').startsWith(text)) return;
  for (const [name, words] of commands)
    text += `export const ${name}: string = '${await compile(words)}';\n`;
  writeFileSync(module, text);
}

await embed('src/circuit/kernel-binary.generated.ts', {
  netlistPasses: ['src/circuit/kernel/kernel.ts', '--importMemory', '--use', 'abort='],
});
const simulator = ['src/simulation/kernel/kernel.ts', '--importMemory'];
await embed('src/simulation/kernel-binaries.generated.ts', {
  twoValued: [...simulator, '--use', 'THREE_VALUED=0'],
  threeValued: [...simulator, '--use', 'THREE_VALUED=1'],
});
await embed('src/simulation/sequential-binary.generated.ts', {
  sequential: ['src/simulation/cycles/kernel/kernel.ts', '--importMemory', '--use', 'abort='],
});
await embed('src/sat/builtin/kernel-binary.generated.ts', {
  solver: [
    'src/sat/kernel/kernel.ts',
    'src/atpg/kernel/kernel.ts',
    '--importMemory',
    '--use',
    'abort=',
  ],
});

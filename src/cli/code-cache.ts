// Finding, parsing and compiling modules takes longer than a small circuit does. So the build makes
// the command and each worker one script, with V8's bytecode beside it. V8 hardly checks such a cache:
// it crashes on a damaged one or on that of a similar Node, and runs that of any script of equal length.
// So a checksum follows the bytecode, and without the right one the script is compiled as usual.

// An import would load every lazy part of these modules.
const { readFileSync, statSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { cachedDataVersionTag, setFlagsFromString } = process.getBuiltinModule('node:v8');
const vm = process.getBuiltinModule('node:vm');
const { crc32 } = process.getBuiltinModule('node:zlib');

const CHECKSUM_BYTES = 4;

export interface CompiledScript {
  readonly isFromCache: boolean;
  run(): void;
  /** Stores all that V8 has compiled so far. */
  writeCache(): void;
}

/**
 * V8 optimises one function at a time, and a run of seconds spends much of them waiting in that queue.
 * Less inlining shortens it. V8 refuses a cache that was made under other flags, so the command's is
 * made and read before this, and those of the workers after it.
 */
export const tuneCompiler = (): void =>
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');

/** `launcher` is the URL of a file in dist, and `name` the script's path from there. */
export function compileScript(launcher: string, name = 'command'): CompiledScript {
  const [file, cacheFile] = [new URL(`${name}.cjs`, launcher), new URL(`${name}.cache`, launcher)];
  const source = readFileSync(file);
  const checksumOf = (bytecode: Buffer): Buffer =>
    Buffer.from(Uint32Array.of(crc32(bytecode, crc32(source, crc32(describeNode())))).buffer);

  const cache = readIfPresent(cacheFile);
  const bytecode = cache.subarray(0, -CHECKSUM_BYTES);
  const fits = checksumOf(bytecode).equals(cache.subarray(-CHECKSUM_BYTES));
  // The build sees to it that the script is ASCII, and this is the quickest way to read that.
  const script = new vm.Script(source.toString('latin1'), {
    filename: file.href,
    cachedData: fits ? bytecode : undefined,
  });
  return {
    isFromCache: script.cachedDataRejected === false,
    run: () => script.runInThisContext()(createRequire(launcher), launcher),
    writeCache() {
      const compiled = script.createCachedData();
      writeFileSync(cacheFile, Buffer.concat([compiled, checksumOf(compiled)]));
    },
  };
}

/** V8's tag stands for its flags. The program's size tells two builds of one version apart. */
function describeNode(): string {
  const { versions, platform, arch, execPath } = process;
  const size = statSync(execPath, { throwIfNoEntry: false })?.size;
  return JSON.stringify([versions, platform, arch, size, cachedDataVersionTag()]);
}

function readIfPresent(file: URL): Buffer {
  try {
    return readFileSync(file);
  } catch {
    return Buffer.alloc(0);
  }
}

import { compiled, PAGE_BYTES } from '../support/webassembly.js';
import { netlistPasses } from './kernel-binary.generated.js';

type Passes = Record<string, (...numbers: number[]) => number>;
/** What a table starts as, or else how many 32-bit zeros. */
type Table = Int32Array | Uint8Array | number;

interface Instance {
  readonly passes: Passes;
  readonly buffer: ArrayBuffer;
  /** The memory from here on is still zero. */
  used: number;
}

/** The kernel's own few constants lie below this. */
const FIRST_ADDRESS = 1024;
/** An instance of this size serves one caller after another. A larger one is made for each. */
const SHARED_BYTES = 2 ** 23;
let shared: Instance | undefined;

function instantiate(bytes: number): Instance {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = new WebAssembly.Instance(compiled(netlistPasses), { env: { memory } });
  return { passes: exports as Passes, buffer: memory.buffer, used: 0 };
}

/** The kernel of passes over a netlist, with tables in its memory. They last until the next one is made. */
export class Workspace<Name extends string> {
  readonly passes: Passes;
  /** By table: its address. */
  readonly at = {} as Record<Name, number>;
  private readonly buffer: ArrayBuffer;

  constructor(tables: Record<Name, Table>) {
    let end = FIRST_ADDRESS;
    for (const name in tables) {
      const table: Table = tables[name];
      this.at[name] = end;
      end += 8 * Math.ceil((typeof table === 'number' ? 4 * table : table.byteLength) / 8);
    }
    const instance = end > SHARED_BYTES ? instantiate(end) : (shared ??= instantiate(SHARED_BYTES));
    ({ passes: this.passes, buffer: this.buffer } = instance);
    const bytes = new Uint8Array(this.buffer).fill(0, FIRST_ADDRESS, Math.min(end, instance.used));
    instance.used = Math.max(instance.used, end);
    for (const name in tables) {
      const table: Table = tables[name];
      if (typeof table !== 'number')
        bytes.set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength), this.at[name]);
    }
  }

  /** A view of the table's first bytes. */
  bytes(name: Name, length: number): Uint8Array {
    return new Uint8Array(this.buffer, this.at[name], length);
  }

  /** A copy of the table's first numbers. */
  copy(name: Name, length: number): Int32Array {
    return new Int32Array(this.buffer, this.at[name], length).slice();
  }
}

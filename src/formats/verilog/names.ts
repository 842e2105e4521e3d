const KEYWORDS = new Set(
  `always always_comb always_ff always_latch and assert assign automatic begin bind bit break buf bufif0 bufif1 byte case casex
  casez cell class cmos config const continue cover deassign default defparam design disable do edge else end endcase endconfig
  endfunction endgenerate endmodule endprimitive endspecify endtable endtask enum event expect export extends final for force
  forever fork function generate genvar highz0 highz1 if iff ifnone import incdir include initial inout input inside instance int
  integer interface join large let liblist library local localparam logic longint macromodule medium module nand negedge new nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program property pull0 pull1
  pulldown pullup pulsestyle_ondetect pulsestyle_onevent rand rcmos real realtime ref reg release repeat return rnmos rpmos rtran
  rtranif0 rtranif1 scalared sequence shortint showcancelled signed small specify specparam static string strong0 strong1 struct
  super supply0 supply1 table task this time tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unsigned
  use uwire var vectored virtual void wait wand weak0 weak1 while wire with wor xnor xor`.split(
    /\s+/,
  ),
);

/** An escaped identifier holds any printable ASCII, but some tools take a grave accent for a macro. */
export const UNSPELLABLE = /[^!-~]|`/g;

export function identifier(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name)
    ? name
    : `\\${name.replace(UNSPELLABLE, '_')} `;
}

/** A string literal that `%s` prints as the name. */
export const stringLiteral = (text: string): string =>
  `"${text.replace(UNSPELLABLE, '_').replace(/[\\"]/g, '\\$&')}"`;

/** Numbers, system functions and keywords, which are passed over, and names, which may have a path. */
const WORDS =
  /\d*'s?[a-z][\w?]*|\$\w+|\binside(?=\s*\{)|\\(\S+)|([A-Za-z_][\w$]*(?:(?:\[\d+\])?[./][A-Za-z_][\w$]*)*)/gi;

/**
 * A module whose one output is the truth of the expression. A bus takes its range from `nets`, with
 * the highest index first, and `netNamed` refuses any other name that is not among them.
 */
export function moduleOfExpression(
  text: string,
  nets: readonly string[],
  netNamed: (name: string) => string,
): string {
  const ports = new Map<string, string>();
  const body = text.replace(WORDS, (word, escaped?: string, plain?: string) => {
    const name = escaped ?? plain;
    if (name === undefined) return word;
    const bits = nets
      .filter((net) => net.startsWith(`${name}[`))
      .map((net) => Number(net.slice(name.length + 1, -1)))
      .filter(Number.isInteger);
    if (bits.length === 0) netNamed(name);
    const range = bits.length > 0 ? `[${Math.max(...bits)}:${Math.min(...bits)}] ` : '';
    ports.set(name, `input ${range}\\${name} `);
    return `\\${name} `;
  });
  const declared = [...ports.values(), 'output \\$legal '].join(', ');
  return `module assumption(${declared}); assign \\$legal = |(${body}); endmodule`;
}

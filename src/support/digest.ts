/** The SHA-256, in hexadecimal, of the text file that has these lines. */
export async function digestOfLines(lines: readonly string[]): Promise<string> {
  const text = `${lines.join('\n')}\n`;
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

import { claimName } from '../support/free-name.js';

/** The names with `_` for whatever a format cannot spell, and still all different. */
export function spellable(names: readonly string[], forbidden: RegExp): readonly string[] {
  if (names.every((name) => name !== '' && name.search(forbidden) < 0)) return names;
  const taken = new Set(names);
  return names.map((name) => {
    const spelt = name.replace(forbidden, '_') || '_';
    return spelt === name ? name : claimName(spelt, taken);
  });
}

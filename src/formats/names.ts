/** The names with `_` for whatever a format cannot spell, and still all different. */
export function spellable(names: readonly string[], forbidden: RegExp): readonly string[] {
  if (names.every((name) => name !== '' && name.search(forbidden) < 0)) return names;
  const taken = new Set(names);
  return names.map((name) => {
    let spelt = name.replace(forbidden, '_') || '_';
    if (spelt === name) return name;
    while (taken.size === taken.add(spelt).size) spelt += '_';
    return spelt;
  });
}

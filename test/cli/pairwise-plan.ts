// Which runs it takes to try every two choices together.

/** A row has a value for each dimension. The first values make the plain run, which works. */
export function planPairwise(dimensions, isRefused) {
  const names = Object.keys(dimensions);
  const plain = Object.fromEntries(names.map((name) => [name, dimensions[name][0]]));
  const pairs = names.flatMap((first, at) =>
    names
      .slice(at + 1)
      .flatMap((second) =>
        dimensions[first].flatMap((a) =>
          dimensions[second].map((b) => ({ [first]: a, [second]: b })),
        ),
      ),
  );
  const covers = (row, pair) => Object.entries(pair).every(([name, value]) => row[name] === value);
  const works = (row) => !isRefused(row);
  /** A pair may need a third choice to work, as an engine for sequences needs a scan mode. */
  const completions = (row, free) => [
    row,
    ...free.flatMap((name) => dimensions[name].map((value) => ({ ...row, [name]: value }))),
  ];

  const rows = [];
  let open = pairs;
  while (open.length > 0) {
    const [pair] = open;
    const free = names.filter((name) => !(name in pair));
    let row = completions({ ...plain, ...pair }, free).find(works);
    // A refusal would hide what the other choices do, so such a row counts for its own pair alone.
    if (!row) {
      rows.push({ ...plain, ...pair });
      open = open.slice(1);
      continue;
    }
    const gain = (candidate) => open.filter((other) => covers(candidate, other)).length;
    for (const name of free) {
      row = completions(row, [name])
        .filter(works)
        .reduce((best, other) => (gain(other) > gain(best) ? other : best));
    }
    rows.push(row);
    open = open.filter((other) => !covers(row, other));
  }
  return rows;
}

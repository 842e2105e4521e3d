import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateTests, gradeTests, mergeShards } from '../../src/index.js';
import { circuits } from '../../src/testing/index.js';
import { fixture } from '../helpers/cells.js';
import { accumulator, alu, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull, runs } from '../helpers/effort.js';

const shardsOf = (circuit, count, options) =>
  Promise.all(
    Array.from({ length: count }, (_, at) =>
      generateTests(circuit, { ...options, shard: `${at + 1}/${count}` }),
    ),
  );
const verdictsOf = ({ faults }) => faults.map((one) => ({ ...one, pattern: undefined }));

it("gives the single run's verdicts, for any model and any number of shards", async () => {
  const options = fc.constantFrom(
    {},
    { collapse: 'dominance' },
    { detects: 3 },
    { fill: 'x' },
    { model: 'transition', launch: 'los' },
    { model: 'path-delay', paths: 20 },
    { model: 'bridging', pairs: 8, seed: 5 },
  );
  const counts = fc.integer({ min: 1, max: 12 });
  await fc.assert(
    fc.asyncProperty(circuits(SMALL), options, counts, async (circuit, chosen, count) => {
      const single = await generateTests(circuit, chosen);
      const merged = await mergeShards(circuit, (await shardsOf(circuit, count, chosen)).reverse());
      expect(verdictsOf(merged)).toEqual(verdictsOf(single));
      expect(merged.summary).toEqual({ ...single.summary, patterns: merged.patterns.length });
      const grading = { ...chosen, fill: undefined, detects: undefined };
      const { summary } = await gradeTests(circuit, merged.patterns, grading);
      expect(summary).toMatchObject({ detected: single.summary.detected, wrongResponses: 0 });
    }),
    { numRuns: runs(100) },
  );
});

describe('shards that are not one whole run', async () => {
  const [one, two, three] = await shardsOf(alu(), 3);
  const other = async (options, circuit = alu()) => (await shardsOf(circuit, 3, options))[2];
  const changed = (change) => JSON.parse(JSON.stringify(three, change));
  const relabel = (key, value) =>
    value?.status === 'detected' ? { fault: value.fault, status: 'untestable' } : value;

  it.each([
    [[two], /missing shards 1\/3, 3\/3\. Run them/],
    [[one, two, two], /shard 2\/3 is given twice/],
    [[one, two, await other({}, accumulator())], /shard 3\/3 is for another circuit/],
    [[one, two, await other({ model: 'transition' })], /differ in --model/],
    [[one, two, await other({ faults: ['a0 /0'] })], /their faults differ/],
    [[one, ...(await shardsOf(alu(), 2))], /which is one of 3/],
    [
      [one, two, await generateTests(alu())],
      /not the result of atpg, grade or safety with --shard/,
    ],
    [[one, two, await other({ signal: AbortSignal.abort() })], /3\/3 was interrupted/],
    [[one, two, { ...three, faults: three.faults.slice(1) }], /do not add up/],
    [[one, two, { ...three, faults: [null] }], /damaged/],
    [[one, two, changed(relabel)], /is said to be untestable, but is not/],
  ])('are refused: %#', async (shards, message) => {
    await expect(mergeShards(alu(), shards)).rejects.toThrow(message);
  });

  it('believes no detection that it cannot simulate or find again', async () => {
    const merged = await mergeShards(alu(), [one, two, { ...three, patterns: [] }]);
    expect((await gradeTests(alu(), merged.patterns)).summary.detected).toBe(182);
  });
});

it.runIf(isFull)('merges the reports of a design with cells and constraints', () => {
  const { json, run, read, write } = workspace();
  const design = [fixture('chip.v'), '--lib', fixture('cells.lib')];
  const held = [...design, '--constrain', 'run=1', '--mask', 'y[0]'];
  for (const index of [1, 2])
    run('atpg', ...held, '--shard', `${index}/2`, '--report', `${index}.json`);
  const merged = json('merge', ...design, '2.json', '1.json', '-o', 'all.test');
  // Which untestable faults are possibly detected depends on the patterns, and these are other ones.
  const verdicts = (summary) =>
    JSON.stringify(summary, (key, value) =>
      ['patterns', 'possibly-detected', 'atpg-untestable'].includes(key) ? undefined : value,
    );
  expect(JSON.parse(verdicts(merged))).toEqual(JSON.parse(verdicts(json('atpg', ...held))));
  const graded = json('grade', ...held, 'all.test');
  expect(graded.detected).toBe(merged.detected);
  expect(graded.classes['possibly-detected']).toBe(merged.classes['possibly-detected']);

  write('cut.json', read('1.json').slice(0, 500));
  expect(run('merge', ...design, 'cut.json', '2.json').stderr).toMatch(/cut\.json: .*cut short/);
  expect(run('merge', ...design, '1.json', '2.json', '--report', '2.json').stderr).toMatch(
    /overwrite/,
  );
});

it.each(['0/4', '5/4', '2', 'a/b'])('refuses --shard %s', (shard) => {
  const { status, stderr } = workspace().run('atpg', ALU, '--shard', shard);
  expect([status, stderr]).toEqual([2, expect.stringContaining('such as 3/8')]);
});

it('takes nothing from a report that a shard would not have written', async () => {
  const [whole] = await shardsOf(alu(), 1);
  const merge = (key, value) =>
    mergeShards(alu(), [
      JSON.parse(JSON.stringify(whole, (at, old) => (at === key ? value : old))),
    ]);
  await expect(merge('options', { solver: 'true' })).rejects.toThrow(/damaged/);
  await expect(merge('reason', 'constructor')).rejects.toThrow(/damaged/);
  await expect(merge('summary', { ...whole.summary, paths: { total: '\x1b' } })).rejects.toThrow(
    /damaged/,
  );
});

it.runIf(isFull)('merges gzipped reports', () => {
  const { json, read, write } = workspace();
  for (const index of [1, 2]) {
    json('atpg', ALU, '--shard', `${index}/2`, '--report', 'a.json');
    write(`${index}.json.gz`, gzipSync(read('a.json')));
  }
  expect(json('merge', ALU, '1.json.gz', '2.json.gz')).toMatchObject({ faults: 183, aborted: 0 });
});

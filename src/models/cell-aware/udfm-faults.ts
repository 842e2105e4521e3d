import { parseUdfm, type UdfmFault } from '../../formats/udfm.js';
import type { Assembly } from '../../protocol/assemble.js';
import { groupBy } from '../../support/arrays.js';
import { InputError, located } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { plural, quote, quoteSome } from '../../support/wording.js';
import { connectedPins, findHosts, type Host } from './cells.js';
import { fitTest, isConnected, isDelayTest, nameOfDefect } from './defects.js';

/**
 * The names of a UDFM file's defects, in every instance that has them. A defect is for delay tests
 * if it has no other.
 * @throws InputError
 */
export function faultsOfUdfm(
  assembly: Assembly,
  isDelay: boolean,
  text: string,
  { file, onWarning }: { file?: string; onWarning?: (message: string) => void },
): string[] {
  const hosts = findHosts(assembly);
  const byType = groupBy(hosts.values(), ({ type }) => type);
  const hostsOf = ({ scope, owner, line }: UdfmFault): Host[] => {
    if (scope === 'cell') return byType.get(owner) ?? [];
    const host = hosts.get(owner.replace(/^\//, ''));
    if (host) return [host];
    const remedy = suggest(owner, hosts.keys(), 'Name an instance of a library cell.');
    throw new InputError(`the circuit has no cell ${quote(owner)}. ${remedy}`, { file, line });
  };
  const used = parseUdfm(text, file).filter((fault) => hostsOf(fault).length > 0);
  const tested = used.filter(({ tests }) => tests.length > 0);
  const own = tested.filter(({ tests }) => tests.every(isDelayTest) === isDelay);
  const otherModel = `--model cell-aware${isDelay ? '' : '-delay'}`;
  if (own.length === 0) {
    const cause =
      tested.length > 0
        ? `these defects are all for ${otherModel}. Give that.`
        : `no test here is for a cell of the circuit, which has ${quoteSome([...byType.keys()])}. Is the file for another library?`;
    throw new InputError(cause, { file });
  }

  const warn = (count: number, noun: string, why: string): void => {
    if (count > 0) onWarning?.(located(`left out ${plural(count, noun)} ${why}.`, { file }));
  };
  const described = new Set(used.flatMap(hostsOf));
  const bare = [...hosts.values()].filter(
    (host) => !described.has(host) && connectedPins(host, 'input').length > 0,
  );
  warn(used.length - tested.length, 'defect', 'with no test');
  warn(tested.length - own.length, 'defect', `that only ${otherModel} takes`);
  const types = quoteSome([...new Set(bare.map(({ type }) => type))]);
  warn(bare.length, 'cell', `with no defect here, of type ${types}`);

  return own.flatMap((fault) => {
    const label = fault.name.replace(/\W/g, '_').slice(0, 100) || 'cell';
    return hostsOf(fault).flatMap((host) => {
      const tests = fault.tests
        .map((test) => fitTest(host, test, { file, line: test.line }))
        .filter(isConnected);
      // With its static tests on open outputs, this instance's defect is one for the other model.
      const isOwn = tests.length > 0 && tests.every(isDelayTest) === isDelay;
      return isOwn ? [nameOfDefect({ host, label, tests })] : [];
    });
  });
}

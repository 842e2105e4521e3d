import { join } from 'node:path';
import { checkCertificates, readManifest } from '../../api/proofs.js';
import { InputError } from '../../support/errors.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { MANIFEST_NAME, readIfPresent } from '../certificate-folder.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { alarmsOf, loadCircuit, restrictionsOf, withStoredMission } from '../inputs.js';
import { runTask } from '../progress.js';
import { complain, print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const { folder } = args;
  const manifest = readIfPresent(folder, MANIFEST_NAME);
  if (manifest === undefined) {
    const cause = `there is no ${MANIFEST_NAME} here. Name the folder that 'faultproof prove' wrote.`;
    throw new InputError(cause, { file: folder });
  }
  const { options } = readManifest(manifest, join(folder, MANIFEST_NAME));
  const { constrain = options.constrain, mask = options.mask } = restrictionsOf(args);
  const circuit = await loadCircuit(
    withStoredMission(args, options),
    { constrain, mask },
    options.scan,
  );
  const { sameCircuit, assumed, verified, rejected } = await runTask(({ signal, show }) =>
    checkCertificates(circuit, (name) => readIfPresent(folder, name), {
      ...{ alarms: alarmsOf(args), latency: args.settings.latency, signal },
      onProgress: ({ checked, total }) => show(checked, total, plural(checked, 'certificate')),
    }),
  );

  if (!sameCircuit)
    complain(
      `${args.circuit} is not the circuit that ${folder} was written for${(args.assume ?? options.assume) ? ', or its assumptions differ' : ''}.`,
    );
  for (const { fault, reason } of rejected) complain(`rejected ${fault}: ${reason}`);
  const counts = { verified: verified.length, rejected: rejected.length };
  await print([
    args.json
      ? JSON.stringify({
          circuit: circuit.name,
          ...counts,
          sameCircuit,
          assumed,
          rejections: rejected,
        })
      : `${plural(counts.verified, 'certificate')} verified, ${grouped(counts.rejected)} rejected${assumed.length > 0 ? `, with ${printable(assumed.join(', '))}` : ''}`,
  ]);
  return sameCircuit && rejected.length === 0 ? ExitCode.Done : ExitCode.CheckFailed;
}

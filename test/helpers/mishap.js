// Loaded before the command, with MISHAP="CALL N WHAT": the Nth call of that function of fs is met
// by a signal, or fails with an error code. A write is half done by then.
import fs from 'node:fs';

const [call, nth, what] = process.env.MISHAP.split(' ');
const real = fs[call];
let count = 0;

fs[call] = (...args) => {
  if (++count !== Number(nth)) return real(...args);
  if (call === 'writeFileSync' && (what === 'SIGKILL' || !what.startsWith('SIG')))
    real(args[0], args[1].slice(0, args[1].length / 2));
  if (!what.startsWith('SIG')) throw Object.assign(new Error(what), { code: what, syscall: call });
  process.kill(process.pid, what);
  return real(...args);
};

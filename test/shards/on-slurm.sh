#!/usr/bin/env bash
# on-slurm.sh SCRIPT CIRCUIT: starts a one-node Slurm in the current folder, and runs eight shards
# on it, one of which is killed. Meant for namespaces of its own, which have only a loopback
# interface and take the daemons with them when this ends.
set -euo pipefail
[[ $$ = 1 ]] || { echo 'run this under unshare --pid --fork --net --uts' >&2 && exit 2; }
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Names resolve only if there is an address besides 127.0.0.1.

mkdir state spool
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$PWD/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END
export SLURM_CONF=$PWD/slurm.conf

await() {
  for _ in {1..3000}; do "$@" && return || sleep 0.1; done
  tail ./*.log out/*.log >&2
  return 1
}
is_idle() { [[ $(sinfo -h -o %T 2>/dev/null) = idle ]]; }
is_running() { [[ $(squeue -h -j "$1" -o %T) = RUNNING ]]; }
is_drained() { [[ -z $(squeue -h) ]]; }

mungekey --create --keyfile=munge.key
munged --foreground --force --key-file=munge.key --socket="$PWD/munge.socket" \
  --seed-file=munge.seed --pid-file=munge.pid 2>munged.log &
await test -S munge.socket
slurmctld -D 2>slurmctld.log &
slurmd -D 2>slurmd.log &
await is_idle

array=$("$1" 8 out "$2" | sed -n 's/^Shards .* are job \([0-9]*\).*/\1/p')
await is_running "${array}_3"
scancel --full --signal=KILL "${array}_3"
await is_drained
cp out/merge.log first-merge.log

"$1" 8 out "$2"
await is_drained

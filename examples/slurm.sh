#!/usr/bin/env bash
# Runs atpg in shards as a Slurm job array, and merges them in a job that waits for all.
#
#   slurm.sh SHARDS FOLDER CIRCUIT [--lib FILE…] [-- ATPG-FLAG…]
#
# FOLDER gets the shards' reports, the logs, and at last tests.test and report.json. Run it again
# after a failure: it submits only the shards that are missing. It stops if the shards in FOLDER were
# made with other options or files. Each job asks for SBATCH_CPUS_PER_TASK cores, or else 2, and runs
# as many threads. SBATCH_PARTITION, SBATCH_TIMELIMIT and the like choose the other resources.
# FAULTPROOF names the command, if it is not on the path. With FAULTPROOF_TASK=safety the shards run
# safety, and FOLDER gets report.html in place of tests.test.
set -euo pipefail

role=submit
case ${1-} in shard | merge) role=$1 && shift ;; esac
if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS FOLDER CIRCUIT [--lib FILE…] [-- ATPG-FLAG…]" >&2
  exit 2
fi
words=("$@")
shards=$1 folder=$2 circuit=()
shift 2
while [[ $# -gt 0 && $1 != -- ]]; do circuit+=("$1") && shift; done
flags=("${@:2}")
faultproof=${FAULTPROOF:-faultproof}
task=${FAULTPROOF_TASK:-atpg}
jobs=${SLURM_CPUS_PER_TASK:-1}

# All that decides a shard's result: the words, and the contents of the input files among them.
describe_run() {
  local word previous=
  echo "$shards shards"
  for word in "${circuit[@]}" -- "${flags[@]}"; do
    printf '%q\n' "$word"
    case $previous/$word in
      -o/* | --output/* | --report/* | */--output=* | */--report=*) ;;
      *) if [[ -f ${word#--*=} ]]; then cksum <"${word#--*=}"; fi ;;
    esac
    previous=$word
  done
}
run=$(describe_run)

require_same_run() {
  [[ -f $folder/run.txt && $(<"$folder/run.txt") == "$run" ]] && return
  echo "$folder holds a run with other options or files. Use another folder, or remove that one." >&2
  exit 2
}

case $role in
  shard)
    # A task that is told to stop still writes what it has, so only a finished one counts.
    report=$folder/shard-$SLURM_ARRAY_TASK_ID.json
    "$faultproof" "$task" "${circuit[@]}" "${flags[@]}" --jobs "$jobs" \
      --shard "$SLURM_ARRAY_TASK_ID/$shards" --report "$folder/partial-$SLURM_ARRAY_TASK_ID.json"
    require_same_run
    mv "$folder/partial-$SLURM_ARRAY_TASK_ID.json" "$report"
    ;;
  merge)
    require_same_run
    result=(-o "$folder/tests.test")
    if [[ $task == safety ]]; then result=(--report "$folder/report.html"); fi
    "$faultproof" merge "${circuit[@]}" "$folder"/shard-*.json --jobs "$jobs" \
      "${result[@]}" --report "$folder/report.json"
    ;;
  submit)
    mkdir -p "$folder"
    finished=("$folder"/shard-*.json)
    if [[ -e ${finished[0]} ]]; then require_same_run; else echo "$run" >"$folder/run.txt"; fi
    missing=
    for ((shard = 1; shard <= shards; shard++)); do
      [[ -f $folder/shard-$shard.json ]] || missing+=${missing:+,}$shard
    done
    logs=${folder//%/%%}
    # Unlike its other variables, sbatch does not read this one itself.
    cores=--cpus-per-task=${SBATCH_CPUS_PER_TASK:-2}
    after=()
    if [[ $missing ]]; then
      array=$(sbatch --parsable --job-name=faultproof "$cores" --array="$missing" --requeue \
        --output="$logs/shard-%a.log" "$0" shard "${words[@]}")
      # Not afterok: if a shard fails, the merge should run and say which.
      after=(--dependency="afterany:${array%%;*}")
      echo "Shards $missing are job ${array%%;*}."
    fi
    merge=$(sbatch --parsable --job-name=faultproof-merge "$cores" "${after[@]}" \
      --output="$logs/merge.log" "$0" merge "${words[@]}")
    echo "The merge is job ${merge%%;*}; see $folder/merge.log."
    ;;
esac

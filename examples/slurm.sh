#!/usr/bin/env bash
# Runs atpg in shards as a Slurm job array, and merges them in a job that waits for all.
#
#   slurm.sh SHARDS FOLDER CIRCUIT [--lib FILE…] [-- ATPG-FLAG…]
#
# FOLDER gets the shards' reports, the logs, and at last tests.test and report.json. Run it again
# after a failure: it submits only the shards that are missing. SBATCH_PARTITION, SBATCH_TIMELIMIT
# and the like choose the resources. FAULTPROOF names the command, if it is not on the path.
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
jobs=${SLURM_CPUS_PER_TASK:-1}

case $role in
  shard)
    # A task that is told to stop still writes what it has, so only a finished one counts.
    report=$folder/shard-$SLURM_ARRAY_TASK_ID.json
    "$faultproof" atpg "${circuit[@]}" "${flags[@]}" --jobs "$jobs" \
      --shard "$SLURM_ARRAY_TASK_ID/$shards" --report "$folder/partial-$SLURM_ARRAY_TASK_ID.json"
    mv "$folder/partial-$SLURM_ARRAY_TASK_ID.json" "$report"
    ;;
  merge)
    "$faultproof" merge "${circuit[@]}" "$folder"/shard-*.json --jobs "$jobs" \
      -o "$folder/tests.test" --report "$folder/report.json"
    ;;
  submit)
    mkdir -p "$folder"
    missing=
    for ((shard = 1; shard <= shards; shard++)); do
      [[ -f $folder/shard-$shard.json ]] || missing+=${missing:+,}$shard
    done
    logs=${folder//%/%%}
    after=()
    if [[ $missing ]]; then
      array=$(sbatch --parsable --job-name=faultproof --array="$missing" --requeue \
        --output="$logs/shard-%a.log" "$0" shard "${words[@]}")
      # Not afterok: if a shard fails, the merge should run and say which.
      after=(--dependency="afterany:${array%%;*}")
      echo "Shards $missing are job ${array%%;*}."
    fi
    merge=$(sbatch --parsable --job-name=faultproof-merge "${after[@]}" \
      --output="$logs/merge.log" "$0" merge "${words[@]}")
    echo "The merge is job ${merge%%;*}; see $folder/merge.log."
    ;;
esac

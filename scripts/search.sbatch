#!/usr/bin/env bash
# One shard of a search or sweep for each task of a Slurm job array. docs/searches.md shows how to use it.
#
#     sbatch --array=1-100 scripts/search.sbatch 100 parts check mine.claims --n 3..12 --trials 1000 --climb
#
# Submit it again after a failure: a shard that is there already is not done twice. One of another command,
# or of inputs that have changed since, is done again, and the old file is kept with the ending .old.
#SBATCH --job-name=verify
#SBATCH --cpus-per-task=1
set -euo pipefail

if (($# < 3)); then
    echo "usage: sbatch --array=1-N search.sbatch N FOLDER COMMAND [OPTION...]" >&2
    exit 2
fi
count=$1 folder=$2
shift 2
part="$folder/$SLURM_ARRAY_TASK_ID-of-$count.json"

# A shard gets its name only once it is whole.
mkdir -p "$folder"
unfinished="$part.$SLURM_JOB_ID.unfinished"
trap 'rm -f "$unfinished"' EXIT
"${VERIFY:-verify}" "$@" --shard "$SLURM_ARRAY_TASK_ID/$count" --reuse "$part" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" >"$unfinished"
if [[ -e $part ]] && ! cmp -s "$part" "$unfinished"; then
    mv "$part" "$part.$SLURM_JOB_ID.old"
fi
mv "$unfinished" "$part"

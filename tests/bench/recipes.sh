#!/bin/bash
# Times each recipe beside plain decoding, on a made-up take and on the takes given as arguments.
set -euo pipefail
# shellcheck source=tests/takes.bash
source "$(dirname "$0")/../takes.bash"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# measure COMMAND...: prints its seconds, and the peak kilobytes of its largest process.
measure() {
    command time --format '%e %M' --output "$scratch/time" "$@" > /dev/null
    cat "$scratch/time"
}

bench_take() {
    local take=$1 recipe run decoding frames kind=()
    [[ -d $take/video || -d $take/images ]] || kind=(--masks --crop)
    for recipe in $(recipes_for "$take"); do
        rm -rf "$scratch/out"
        run=$(measure perfcap "$recipe" "$take" "$scratch/out" EXPORT=none)
        if [[ -d $scratch/out/mesh ]]; then
            frames=$(find "$scratch/out/mesh" -name '*.ply' | wc -l)
        else
            frames=$(tail -n +2 "$scratch/out/joints.tsv" | cut -f 1 | uniq | wc -l)
        fi
        decoding=0
        if [[ -d $take/masks || ${#kind[@]} == 0 ]]; then
            decoding=$(measure pc-frames --take "$take" "${kind[@]}" --frames "0-$((frames - 1))")
        fi
        echo "$frames $run $decoding" | NAME="$recipe $(basename "$take")" awk '{
            printf "%-28s %9d %9.1f %9.1f %9s %7d\n", ENVIRON["NAME"], $1, 1000 * $2 / $1,
                1000 * $4 / $1, ($4 > 0 ? sprintf("%.1f", $2 / $4) : "-"), $3 / 1024 }'
    done
}

shopt -s inherit_errexit
pc-synth --output "$scratch/synthetic" --frames 0-24 --give video,plates,coarse,joints
printf '%-28s %9s %9s %9s %9s %7s\n' 'recipe, in ms a frame' frames recipe decoding ratio peak-MB
for take in "$scratch/synthetic" "$@"; do
    bench_take "$take"
done

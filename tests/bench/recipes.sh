#!/bin/bash
# Times each recipe beside plain decoding and beside itself on one core, on a made-up take and on the
# takes given as arguments. Each time is the better of two.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
# shellcheck source=tests/takes.bash
source "$(dirname "$0")/../takes.bash"

one_core=$(taskset --cpu-list --pid $$ | sed 's/.*: //; s/[-,].*//')

bench_take() {
    local take=$1 recipe alone shared decoding frames kind=()
    [[ -d $take/video || -d $take/images ]] || kind=(--masks --crop)
    for recipe in $(recipes_for "$take"); do
        for _ in 1 2; do
            printf 'alone ' && CORES=$one_core run "$recipe" "$take"
            printf 'shared ' && run "$recipe" "$take"
        done | sort -k 2n > "$scratch/runs"
        alone=$(awk '$1 == "alone" { print $2, $3; exit }' "$scratch/runs")
        shared=$(awk '$1 == "shared" { print $2, $3; exit }' "$scratch/runs")
        if [[ -d $scratch/out/mesh ]]; then
            frames=$(find "$scratch/out/mesh" -name '*.ply' | wc -l)
        else
            frames=$(tail -n +2 "$scratch/out/joints.tsv" | cut -f 1 | uniq | wc -l)
        fi
        decoding='0 0'
        if [[ -d $take/masks || ${#kind[@]} == 0 ]]; then
            decoding=$(measure pc-frames --take "$take" "${kind[@]}" --frames "0-$((frames - 1))")
        fi
        echo "$frames $shared $decoding $alone" | NAME="$recipe $(basename "$take")" awk '{
            printf "%-28s %9d %9.1f %9.1f %9s %7.2f %7d\n", ENVIRON["NAME"], $1, 1000 * $2 / $1,
                1000 * $4 / $1, ($4 > 0 ? sprintf("%.1f", $2 / $4) : "-"), $6 / $2, $3 / 1024 }'
    done
}

pc-synth --output "$scratch/synthetic" --frames 0-24 --give video,plates,coarse,joints
printf '%-28s %9s %9s %9s %9s %7s %7s\n' 'recipe, in ms a frame' frames recipe decoding ratio x-cores peak-MB
for take in "$scratch/synthetic" "$@"; do
    bench_take "$take"
done

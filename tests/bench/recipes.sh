#!/bin/bash
# Times each recipe beside plain decoding and beside itself on one core, on a made-up take and on the
# takes given as arguments. Each figure is the median of $ROUNDS rounds. The ceiling is what two runs
# on a core each get done, beside one alone: cores that share a cache or a host gain less than twice.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
# shellcheck source=tests/takes.bash
source "$(dirname "$0")/../takes.bash"

ROUNDS=${ROUNDS:-3}
mapfile -t cores < <(taskset --cpu-list --pid $$ | sed 's/.*: //' | tr , '\n' |
    awk -F - '{ for (core = $1; core <= $NF; core++) print core }')
second_core=${cores[1]:-${cores[0]}}

# round RECIPE TAKE: prints the seconds and kilobytes on two cores, their gain, and its ceiling.
round() {
    local alone twin
    alone=$(CORES=${cores[0]} run "$@")
    scratch=$scratch/twin CORES=$second_core run "$@" > "$scratch/twin/figures" &
    twin=$(CORES=${cores[0]} run "$@")
    wait $!
    echo "$(CORES=${cores[0]},$second_core run "$@") $alone $twin $(< "$scratch/twin/figures")" |
        awk '{ print $1, $2, $3 / $1, $3 / $5 + $3 / $7 }'
}

median() { cut -d ' ' -f "$1" "$scratch/rounds" | sort -n | sed -n "$(((ROUNDS + 1) / 2))p"; }

bench_take() {
    local take=$1 recipe decoding frames kind=()
    [[ -d $take/video || -d $take/images ]] || kind=(--masks --crop)
    for recipe in $(recipes_for "$take"); do
        for _ in $(seq "$ROUNDS"); do round "$recipe" "$take"; done > "$scratch/rounds"
        if [[ -d $scratch/out/mesh ]]; then
            frames=$(find "$scratch/out/mesh" -name '*.ply' | wc -l)
        else
            frames=$(tail -n +2 "$scratch/out/joints.tsv" | cut -f 1 | uniq | wc -l)
        fi
        decoding='0 0'
        if [[ -d $take/masks || ${#kind[@]} == 0 ]]; then
            decoding=$(measure pc-frames --take "$take" "${kind[@]}" --frames "0-$((frames - 1))")
        fi
        echo "$frames $(median 1) $(median 2) $decoding $(median 3) $(median 4)" |
            NAME="$recipe $(basename "$take")" awk '{
                printf "%-28s %9d %9.1f %9.1f %9s %7.2f %7.2f %7d\n", ENVIRON["NAME"], $1, 1000 * $2 / $1,
                    1000 * $4 / $1, ($4 > 0 ? sprintf("%.1f", $2 / $4) : "-"), $6, $7, $3 / 1024 }'
    done
}

mkdir "$scratch/twin"
pc-synth --output "$scratch/synthetic" --frames 0-24 --give video,plates,coarse,joints
printf '%-28s %9s %9s %9s %9s %7s %7s %7s\n' 'recipe, in ms a frame' \
    frames recipe decoding ratio x-cores ceiling peak-MB
for take in "$scratch/synthetic" "$@"; do
    bench_take "$take"
done

#!/bin/bash
# Times each recipe beside plain decoding, beside itself with the default exports, and beside itself on
# one core; then traces it. Usage: recipes.sh BUILD [TAKE...], which adds those to the made-up takes.
#
# Each figure is the median of $ROUNDS rounds. The ceiling is what two runs on a core each get done,
# beside one alone: cores that share a cache or a host gain less than twice.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
# shellcheck source=tests/takes.bash
source "$(dirname "$0")/../takes.bash"

ROUNDS=${ROUNDS:-3}
mapfile -t cores < <(taskset --cpu-list --pid $$ | sed 's/.*: //' | tr , '\n' |
    awk -F - '{ for (core = $1; core <= $NF; core++) print core }')
second_core=${cores[1]:-${cores[0]}}

# round RECIPE TAKE: prints the seconds and kilobytes on two cores, their gain, its ceiling, and the
# factor that the exports cost.
round() {
    local alone twin exported
    alone=$(CORES=${cores[0]} run "$@")
    scratch=$scratch/twin CORES=$second_core run "$@" > "$scratch/twin/figures" &
    twin=$(CORES=${cores[0]} run "$@")
    wait $!
    exported=$(CORES=${cores[0]},$second_core run "$@" EXPORT=default)
    echo "$(CORES=${cores[0]},$second_core run "$@") $alone $twin $(< "$scratch/twin/figures") $exported" |
        awk '{ print $1, $2, $3 / $1, $3 / $5 + $3 / $7, $9 / $1 }'
}

median() { cut -d ' ' -f "$1" "$scratch/rounds" | sort -n | sed -n "$(((ROUNDS + 1) / 2))p"; }

bench() {
    local take=$2 decoding='0 0' frames kind=() staged=$scratch/out/work/take
    for _ in $(seq "$ROUNDS"); do round "$@"; done > "$scratch/rounds"
    [[ -d $take/video || -d $take/images ]] || kind=(--masks --crop)
    if [[ -d $scratch/out/mesh ]]; then
        frames=$(find "$scratch/out/mesh" -name '*.ply' | wc -l)
    elif [[ -e $scratch/out/joints.tsv ]]; then
        frames=$(tail -n +2 "$scratch/out/joints.tsv" | cut -f 1 | uniq | wc -l)
    else
        frames=$(pc-frames --take "$staged" | pc-info | tail -n +2 | cut -f 1 | uniq | wc -l)
    fi
    if [[ -d $take/masks || ${#kind[@]} == 0 ]]; then
        decoding=$(measure pc-frames --take "$staged" "${kind[@]}" --frames "0-$((frames - 1))")
    fi
    echo "$frames $(median 1) $(median 2) $decoding $(median 3) $(median 4) $(median 5)" |
        NAME="$1 $(basename "$take")" awk '{
            printf "%-28s %7d %9.1f %9.1f %7s %9.2f %7.2f %7.2f %7d\n", ENVIRON["NAME"], $1, 1000 * $2 / $1,
                1000 * $4 / $1, ($4 > 0 ? sprintf("%.1f", $2 / $4) : "-"), $8, $6, $7, $3 / 1024 }'
}

# Adds a take's runs to `runs`, each as RECIPE and TAKE. One of people is also run from its bare videos.
add_runs() {
    local recipe bare
    if [[ -e $1/board.txt ]]; then runs+=(calibrate "$1"); fi
    for recipe in $(recipes_for "$1"); do
        runs+=("$recipe" "$1")
        if [[ $recipe == outdoor && $(find "$1/" -path '*/video/*' | wc -l) -ge 3 ]] && pc-detect --check; then
            bare=$scratch/bare/$(basename "$1")
            mkdir -p "$bare" && ln -s "$(realpath "$1/video")" "$bare"
            runs+=(calibrate "$bare" capture "$bare")
        fi
    done
}

mkdir "$scratch/twin"
pc-synth --output "$scratch/dance" --frames 0-74 --views 4 --speed 2 --trousers --give video,plates,coarse,joints
pc-synth --output "$scratch/smile" --frames 0-24 --views 4 --shape face --give video,scans,template
runs=()
for take in "$scratch/dance" "$scratch/smile" "${@:2}"; do add_runs "$take"; done

printf '%-28s %7s %9s %9s %7s %9s %7s %7s %7s\n' 'recipe, in ms a frame' \
    frames recipe decoding ratio x-exports x-cores ceiling peak-MB
for ((i = 0; i < ${#runs[@]}; i += 2)); do bench "${runs[@]:i:2}"; done

printf '\n%-28s %7s %9s %9s %9s  %s\n' 'cores kept busy' work-s 'of 2' 'model: 2' 'model: 16' 'critical path on 16'
for ((i = 0; i < ${#runs[@]}; i += 2)); do "$(dirname "$0")/trace.sh" "$1" "${runs[@]:i:2}"; done

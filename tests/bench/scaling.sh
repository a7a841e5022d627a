#!/bin/bash
# Times each recipe as the frames, vertices, cameras or pixels grow tenfold, and plots that.
# Usage: scaling.sh FOLDER, which gets scaling.tsv and scaling.svg.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
table=$1/scaling.tsv

# film SHAPE FRAMES VERTICES CAMERAS PIXELS: each a multiple of the smallest take's.
film() {
    local options
    read -ra options < <(awk -v shape="$1" -v frames="$2" -v vertices="$3" -v cameras="$4" -v pixels="$5" '
        BEGIN { edge = shape == "face" ? 0.0127 : 0.04; side = 80 * sqrt(pixels)
            printf "--frames 0-%d --edge %g --views %d --size %dx%d\n", 50 * frames - 1,
                edge / sqrt(vertices), 4 * cameras, 2 * int(2 * side), 2 * int(1.5 * side) }')
    rm -rf "$scratch/take"
    if [[ $1 == face ]]; then
        pc-synth --output "$scratch/take" --shape face "${options[@]}" --give video,scans,template
    else
        pc-synth --output "$scratch/take" "${options[@]}" --give video,plates,template,coarse,joints
        split_take "$scratch/take"
    fi
}

# point AXES FACTOR MULTIPLE...: a row for each recipe on each of those axes.
point() {
    local recipe take measured
    for recipe in "${DANCE_RECIPES[@]}" face; do
        take=$scratch/take/$recipe
        if [[ $recipe == "${DANCE_RECIPES[0]}" ]]; then film figure "${@:3}"; fi
        if [[ $recipe == face ]]; then film face "${@:3}" && take=$scratch/take; fi
        if [[ $recipe == mocap && $1 == vertices ]]; then continue; fi
        measured=$(run "$recipe" "$take")
        for axis in $1; do printf '%s\t' "$axis" "$recipe" "$2" "${measured% *}" && echo $((${measured#* } / 1024)); done
    done
}

{
    printf 'axis\trecipe\tfactor\tseconds\tMB\n'
    point "frames vertices cameras pixels" 1 1 1 1 1
    for factor in 3 10; do
        point frames $factor $factor 1 1 1
        point vertices $factor 1 $factor 1 1
        point cameras $factor 1 1 $factor 1
        point pixels $factor 1 1 1 $factor
    done
} > "$table"

printf '%-28s %9s %9s\n' 'at ten times the' x-time x-memory
awk '$3 == 1 { seconds[$2] = $4; memory[$2] = $5 }
    $3 == 10 { printf "%-28s %9.1f %9.1f\n", $1 ", " $2, $4 / seconds[$2], $5 / memory[$2] }' "$table"
(cd "$1" && gnuplot) < "$(dirname "$0")/scaling.gnuplot"

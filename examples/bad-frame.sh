#!/bin/bash
# Finds the worst frame of any recipe's result, and follows it back through the work files.
# Usage: bad-frame.sh OUT
#
# It prints how bad that frame is after each stage, and draws each as STAGE.png here. Look into the first
# stage that is wrong: if that is the hull, at the masks and the calibration; if the track, at the template.
set -euo pipefail
out=${1:?usage: bad-frame.sh OUT}
work=$out/work

# The cameras that the run ended with.
take=(--take "$work/take")
[[ ! -e $out/calibration.txt ]] || take+=(--cameras "$out/calibration.txt")
first=$(pc-info "$work/take" | awk -F '[\t,]' '$1 == "camera" && !seen++ { print $3 }')

# columns NAME...: those of a table, without its header.
columns() {
    awk -F '\t' -v names="$*" 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; count = split(names, wanted, " "); next }
        { for (i = 1; i <= count; i++) printf "%s%s", $at[wanted[i]], i < count ? "\t" : "\n" }'
}

# Each measure takes a stream and options, and prints a row for each frame: its number, a camera, and how bad it is.
wrong() {
    pc-compare --table --cameras "$work/take/calibration.txt" "${@:2}" "$work/masks" "$1" | columns frame camera wrong
}
doubt() {
    pc-info --joints "$@" | columns frame confidence |
        camera=$first awk -v OFS='\t' '{ print $1, ENVIRON["camera"], 100 * (1 - $2) }'
}
flow() {
    pc-evaluate "${take[@]}" --witness "$first" --input "$@" | columns frame camera flow
}

if [[ -e $out/joints.tsv ]]; then
    measure=doubt result=$out/joints.tsv unit='% in doubt' stages=(pose surface)
elif [[ -d $work/hull && -d $work/masks ]]; then
    measure=wrong result=$out/mesh unit='% wrong' stages=(hull track fit refine)
else
    measure=flow result=$out/mesh unit=' pixels off' stages=(take/coarse track fit refine)
fi

IFS=$'\t' read -r frame camera _ < <($measure "$result" | LC_ALL=C sort -t $'\t' -g -k 3 | tail -n 1)
echo "The worst is frame $frame in camera $camera."

for stage in "${stages[@]}"; do
    [[ -d $work/$stage ]] || continue
    only=() drawn=(--over pictures --input "$work/$stage")
    [[ $measure != wrong ]] || only=(--only "$camera") drawn=(--masks "$work/masks" --input "$work/$stage")
    [[ $measure != doubt ]] || drawn=(--over pictures --body "$work/body/body.txt" --poses "$work/$stage")
    $measure "$work/$stage" --frames "$frame" "${only[@]}" |
        awk -F '\t' -v stage="${stage##*/}" -v unit="$unit" '{ printf "%s\t%.1f%s\n", stage, $3, unit }'
    pc-render "${take[@]}" --only "$camera" "${drawn[@]}" --frames "$frame" --output "${stage##*/}.png"
done

#!/bin/bash
# Finds the worst view of a studio result, and follows it back through the work files.
# Usage: bad-frame.sh OUT
#
# It prints how much of that view's mask each stage gets wrong, and draws each as STAGE.png here.
# If the hull is already wrong, look at the masks and the calibration; if only the track is, at the template.
set -euo pipefail
work=${1:?usage: bad-frame.sh OUT}/work

# wrong MESHES [OPTION...]: the frame, the camera and the percentage of wrong pixels, for each view.
wrong() {
    pc-compare --table --cameras "$work/take/calibration.txt" "${@:2}" "$work/masks" "$1" |
        awk -F '\t' -v OFS='\t' 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
            { print $at["frame"], $at["camera"], $at["wrong"] }'
}

IFS=$'\t' read -r frame camera _ < <(wrong "$1/mesh" | LC_ALL=C sort -t $'\t' -g -k 3 | tail -n 1)
echo "The worst is frame $frame in camera $camera."

for stage in hull track fit refine; do
    [[ -d $work/$stage ]] || continue
    wrong "$work/$stage" --frames "$frame" --only "$camera" |
        awk -F '\t' -v stage=$stage '{ printf "%s\t%.1f%% wrong\n", stage, $3 }'
    pc-render --take "$work/take" --only "$camera" --masks "$work/masks" --input "$work/$stage" \
        --frames "$frame" --output $stage.png
done

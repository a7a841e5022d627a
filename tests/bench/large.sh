#!/bin/bash
# Times the stages on a few frames of 32 cameras of 4K, and works out ten minutes of them on a cluster.
# It needs 10 GB of memory. Usage: large.sh [FOLDER], in which the take is kept for the next time.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"

# A short clip is repeated until it passes a chunk's end, so that tracking is split.
CLIP=8 FIRST=40 COUNT=16 CLUSTER_FRAMES=15000 CORES_EACH=16
settings=("FRAMES=$FIRST-$((FIRST + COUNT - 1))" SPLIT=on JOBS=1)
take=${1:-$scratch}/large
if [[ ! -d $take/outdoor ]]; then
    pc-synth --output "$take" --frames 0-$((CLIP - 1)) --views 32 --size 3840x2160 --speed 0.3 \
        --give video,plates,template,joints
    for video in "$take"/video/*; do
        ffmpeg -v error -stream_loop $(((FIRST + COUNT) / CLIP - 1)) -i "$video" -c copy "$scratch/looped.mp4"
        mv "$scratch/looped.mp4" "$video"
    done
    split_take "$take"
fi

printf '%-10s %12s %12s %8s %9s %9s %9s\n' '32 x 4K' 'shared core-s' 'scout s' 'peak MB' \
    '1 machine' 10 100
for recipe in studio mocap outdoor; do
    read -r _ peak < <(run "$recipe" "$take/$recipe" "${settings[@]}")
    # A job that is named after a chunk is shared out, but for the scout's, which go in turn.
    awk -v recipe="$recipe" -v count=$COUNT -v scouted=$((50 - FIRST)) -v frames=$CLUSTER_FRAMES -v cores=$CORES_EACH -v peak="$peak" '
        function minutes(machines) { return (once + frames * (scout + shared / machines / cores)) / 60 }
        $1 ~ /^work\/scout\/[0-9]/ { scout += $3 / scouted; next }
        $1 ~ /\/[0-9]+\./ { shared += $4 / count; next }
        { once += $3 }
        END { printf "%-10s %12.2f %12.3f %8d %5.0f min %5.0f min %5.0f min\n", recipe, shared, scout,
            peak / 1024, minutes(1), minutes(10), minutes(100) }' "$scratch/out/work/times.tsv"
    rm "$scratch/out/work/times.tsv"
    perfcap "$recipe" "$take/$recipe" "$scratch/out" "${settings[@]}"
    awk '{ line = line sprintf(" %s %.1f", $2, $3) } END { print "  exports, seconds for these frames:" line }' \
        "$scratch/out/work/times.tsv"
done

#!/bin/bash
# Prints a hash of each result of every recipe on small made-up takes. A change that should move no
# bit, such as a rename, leaves the list as it was. The hashes depend on the system's FFmpeg and C
# library, so compare two builds on one machine.
# Usage: tests/hashes.sh FOLDER [RUN...], with the tools on PATH. The takes in FOLDER are reused.
set -euo pipefail
shopt -s extglob
mkdir -p "${1:?usage: tests/hashes.sh FOLDER [RUN...]}"
cd "$1"
shift
export OMP_WAIT_POLICY=passive LC_ALL=C

# The runs cover frames 47 to 53, which are two chunks, so a take's start is that of frame 47.
film() {
    [[ ! -d $1 ]] || return 0
    pc-synth --output "$1" --frames 0-53 "${@:2}"
    if [[ -e $1/joints.txt ]]; then
        awk '$1 == 47 { print $2, $3, $4, $5 }' "$1/truth/joints.tsv" > "$1/joints.txt"
    fi
    if [[ -e $1/template.ply ]]; then
        pc-split --input "$1/truth/mesh" --frames 47 "$1/%d.ply"
        mv "$1/47.ply" "$1/template.ply"
    fi
}
dancer=(--views 4 --size 200x150 --edge 0.04)
film plates "${dancer[@]}" --give video,plates
film coarse "${dancer[@]}" --give video,coarse
film joints "${dancer[@]}" --trousers --outdoor --give video,joints
film scanned "${dancer[@]}" --trousers --outdoor --give video,joints,template
film face --shape face --size 320x320 --edge 0.006 --give images,scans,template

everything=EXPORT=angles,texture,bvh,glb,usd,obj,pc2,trc,preview
while read -r run recipe take settings; do
    [[ $# == 0 || " $* " == *" $run "* ]] || continue
    rm -rf "$run.out"
    # shellcheck disable=SC2086
    perfcap "$recipe" "$take" "$run.out" FRAMES=47-53 $settings < /dev/null
    for result in "$run.out"/!(work|Makefile); do
        find "$result" -type f -print0 | sort -z | xargs -0 cat | sha256sum | cut -c 1-16 |
            sed "s|\$|  $run ${result#*/}|"
    done
done << RUNS
studio studio plates EXPORT=texture,glb,obj,pc2,preview
studio-paper studio plates EXPORT=none METHOD=paper
studio-split studio plates EXPORT=none SPLIT=on
detail detail coarse EXPORT=none
detail-paper detail coarse EXPORT=none METHOD=paper
mocap mocap joints EXPORT=bvh,glb,trc,preview
mocap-paper mocap joints EXPORT=none METHOD=paper
mocap-split mocap joints EXPORT=none SPLIT=on
outdoor outdoor joints $everything
outdoor-scanned outdoor scanned EXPORT=none
outdoor-paper outdoor scanned EXPORT=none METHOD=paper
face face face EXPORT=none
face-stereo face face EXPORT=none SCANS=stereo
face-paper face face EXPORT=none METHOD=paper
RUNS

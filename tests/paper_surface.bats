#!/usr/bin/env bats
# The outdoor paper's method: its energies, its known silhouettes, and pc-probe.
load common

@test "both stages' terms have the right values and gradients, on every vector unit" {
    unit paper_surface
}

@test "Stage II gains on Stage I, and more with masks or plates" {
    pc-synth --output filmed --frames 0-3 --speed 3 --views 4 --size 240x180 --edge 0.03 --outdoor \
        --give images,masks,plates,template,joints
    # wrong TAKE STAGE PART...: the percentage of wrong pixels, given these parts too.
    wrong() {
        mkdir "$1"
        for part in calibration.txt images template.ply joints.txt "${@:3}"; do cp -r "filmed/$part" "$1"; done
        perfcap outdoor "$1" "$1.out" METHOD=paper UNTIL="$2" EXPORT=none
        figure wrong --frames 0-3 --cameras filmed/calibration.txt filmed/truth/masks "$1.out/mesh"
    }
    bare=$(wrong bare surface)
    below "$bare" "0.8 * $(wrong skinned pose)"
    follows mean 0.013 3 filmed/truth/mesh 0 bare.out/mesh # seen: 0.009
    for known in masks plates; do
        below "$(wrong $known surface $known)" "0.9 * $bare"
        grep -e '^pc-surface .*--masks' $known.out/work/log.txt
    done
}

@test "probe finds an outline where a Border Gaussian faces out of it" {
    ffmpeg -v error -f lavfi -i 'color=blue:96x48,format=rgb24,drawbox=32:0:32:48:red:fill' -frames 1 bar.ppm
    pc-probe --input bar.ppm --turns 2 > readings.tsv
    finite readings.tsv
    best() { awk -v way="$1" '$4 == way && $6 > most { most = $6; x = $3 } END { print x }' readings.tsv; }
    [[ $(best 0) == 6[34] && $(best 180) == 3[12] ]]
    awk '$3 == 48 && $5 > 0.95 || $3 == 16 && $5 == 0 { n++ } END { exit n != 4 }' readings.tsv
    same_everywhere pc-probe --input bar.ppm
    refuses "bar.ppm: frame 0 has no pixel at column 48, row 48" pc-probe --input bar.ppm --row 48
}

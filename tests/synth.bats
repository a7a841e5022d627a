#!/usr/bin/env bats
load common

# film FOLDER [OPTION...]: a very small take.
film() {
    pc-synth --views 3 --size 160x120 --frames 0-2 --edge 0.03 --output "$@"
}

# field NAME: that column of the table on stdin, on one line.
field() {
    awk -F '\t' -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next }
        { printf "%s%s", (NR > 2 ? " " : ""), $at }'
}

# levels TAKE [OPTION...]: the bytes of the take's last such picture, one to a line.
levels() {
    pc-frames --take "$@" | tail -c $((160 * 120 * 3)) | od -An -v -tu1 -w1
}

@test "synth: the scene stays closed, on the floor and in view; scans have their noise" {
    unit scene
}

@test "synth writes what it is told to give, and the truth" {
    film take --ball --give video,plates,masks,template,joints,coarse,scans
    [[ $(cd take && echo * .[!.]*) == \
        "calibration.txt coarse joints.txt masks plates scans template.ply truth video .[!.]*" ]]
    pc-info --take take
    [[ $(pc-info take/truth/mesh | field pieces) == "2 2 2" ]]
    cmp take/template.ply take/truth/mesh/000000.ply
    diff -r take/masks take/truth/masks
    [[ $(wc -l < take/truth/joints.tsv) == $((1 + 3 * 14)) ]]
    diff <(tail -n +2 take/joints.txt) <(awk '$1 == "0" { print $2, $3, $4, $5 }' take/truth/joints.tsv)

    film bare --give none
    [[ $(cd bare && echo *) == "calibration.txt truth" ]]
    film points --give points --shape sphere
    [[ $(pc-info points/scans | field triangles) == "0 0 0" ]]
}

@test "synth's true meshes project onto its true masks, through the lenses only" {
    film take --give masks --ball --distortion 3 --frames 20-22
    pc-render --take take --input take/truth/mesh --look mask --output drawn.tif
    pc-frames --take take --masks --output given.tif
    # The calibration's digits may tip a pixel or two.
    pc-compare --cameras take/calibration.txt --min-worst-f1 0.998 given.tif drawn.tif
    film straight --give none --ball --distortion 0
    pc-render --take straight --input take/truth/mesh --look mask --output drawn.tif
    below "$(figure worst_f1 --cameras take/calibration.txt given.tif drawn.tif)" 0.998
}

@test "synth's pictures differ from its plates where its masks say" {
    film take --give images,plates,masks --noise 0 --no-shadows --frames 20 --views 1
    pc-render --take take --input take/truth/mesh --over pictures --opacity 1 > hidden.ppm
    pc-frames --take take --plates > plates.ppm
    pc-render --take take --input take/truth/mesh --pictures plates.ppm --opacity 1 > alone.ppm
    paste <(levels take) <(levels take --plates) | awk 'NF == 2 && $1 != $2 { n++ } END { exit n < 3000 }'
    # Painted over, the subject shows only in the pixels of the outline: 1,358 bytes of 5,407.
    [[ $(cmp -l hidden.ppm alone.ppm | wc -l) -lt 1800 ]]
}

@test "synth's coarse meshes lack the folds, and nothing else" {
    film take --give coarse --relief 0.02
    film smooth --give none --relief 0
    diff -r take/coarse smooth/truth/mesh
    pc-compare --in-order --max-distance 0.0201 take/truth/mesh take/coarse
    below 0.015 "$(figure max --in-order take/truth/mesh take/coarse)"
}

@test "synth's coarse meshes slide along the surface, or stand off it" {
    film slid --give coarse --relief 0 --slide 0.03 --edge 0.015
    cmp slid/coarse/000000.ply slid/truth/mesh/000000.ply
    # Seen: 25 mm from vertex to vertex, and 0.4 mm from surface to surface.
    pc-compare --in-order --frames 2 slid/truth/mesh slid/coarse | tee figures
    awk '{ is[$1] = $2 } END { exit !((is["rms"] - 0.03) ^ 2 < 0.006 ^ 2 && "surface" in is && is["surface"] < 0.001) }' figures
    film off --give coarse --relief 0 --coarse-error 0.02 --shape sphere
    pc-compare --in-order off/truth/mesh off/coarse | tee figures
    awk '{ is[$1] = $2 } END { exit !((is["max"] - 0.02) ^ 2 < 1e-8 && is["mean"] > 0 && is["surface"] > 0.95 * is["mean"]) }' figures
}

@test "synth's plain sphere has one hue, and its gem 42 vertices that move as told" {
    # Red less green, over green less blue, whatever the light: 25 / 50 in the ground colour.
    off_hue() {
        film "$@" --give images --shape sphere --views 1 --frames 0 --noise 0
        levels "$1" | paste - - - | awk '{ x = (NR - 1) % 160 - 80; y = NR / 160 - 60 }
            x * x + y * y < 30 * 30 && (2 * ($1 - $2) - ($2 - $3)) ^ 2 > 16 { n++ } END { if (NR) print n + 0 }'
    }
    [[ $(off_hue plain --plain) == 0 && $(off_hue printed) -gt 1000 ]]

    film gem --give coarse --shape gem --relief 0.1 --frames 0
    [[ $(pc-info gem/coarse | field vertices) == 42 ]]
    pc-compare --in-order --max-distance 0.1 gem/truth/mesh gem/coarse
    below 0.09 "$(figure max --in-order gem/truth/mesh gem/coarse)"
}

@test "synth spoils the given masks with a shadow, or one camera's with a lost limb" {
    film shadowed --give masks --mask-shadows --frames 0
    film limbless --give masks --drop-limb cam1 --frames 0
    film clean --give masks --frames 0
    diff -r shadowed/truth clean/truth
    diff -r limbless/truth clean/truth
    for take in clean shadowed limbless; do
        pc-frames --take $take --masks | pc-info | field subject
        echo
    done | tee areas
    finite areas 3
    awk 'NR == 1 { split($0, clean) }
        NR == 2 { for (c = 1; c <= 3; c++) if ($c < 1.1 * clean[c]) exit 1 }
        NR == 3 { exit !(NF == 3 && $1 < clean[1] - 20 && $2 == clean[2] && $3 == clean[3]) }' areas
}

@test "synth's sensors add the noise, gain and drift asked for" {
    small=(--give images --views 1 --frames 20 --shape sphere --edge 0.04)
    film clean "${small[@]}" --noise 0
    film noisy "${small[@]}" --noise 4
    paste <(levels clean) <(levels noisy) |
        awk '{ sum += $2 - $1; squares += ($2 - $1) ^ 2 }
            END { exit !((sum / NR) ^ 2 < 0.01 && (sqrt(squares / NR) - 4) ^ 2 < 0.01) }'
    for option in --gains --drift; do
        film "take$option" "${small[@]}" --noise 0 $option 0.2
        paste <(levels clean) <(levels "take$option") |
            awk '{ a += $1; b += $2 } END { off = (b / a - 1) ^ 2; exit !(off > 1e-4 && off < 0.041) }'
    done
}

@test "synth's .png and .tif hold the same pictures, and a later start the same dance" {
    film tif --give images --views 1 --frames 0-2
    film png --give images --views 1 --frames 2 --format png
    test -s png/images/cam1/000000.png
    levels tif --frames 2 | cmp - <(levels png)
}

@test "synth gives the same bytes everywhere, and others for another seed" {
    all=(--ball --gains 0.1 --drift 0.1 --frames 9-11 --give "video,images,plates,masks,points")
    film plain "${all[@]}" --threads 1 --simd off
    film avx2 "${all[@]}" --threads 2 --simd avx2
    film widest "${all[@]}" --threads 3
    diff -r plain avx2
    diff -r plain widest
    film other "${all[@]}" --seed 2
    run -1 cmp -s plain/truth/mesh/000000.ply other/truth/mesh/000000.ply
}

@test "synth refuses what it cannot do, and leaves nothing" {
    refuses "no 'plate'; the nearest is 'plates'" film take --give video,plate
    refuses "scans or points, not both" film take --give scans,points
    refuses "--size wants WIDTHxHEIGHT*'320'" film take --size 320
    refuses "--frames wants an end" film take --frames 3-
    refuses "only a figure has joints" film take --shape sphere --give joints
    refuses "need coarse" film take --slide 0.01
    refuses "--scatter needs --shape gem" film take --scatter 0.01
    refuses "neither --ball nor --plain" film take --shape gem --ball
    refuses "need masks" film take --give video --mask-shadows
    refuses "no camera 'cam9'" film take --drop-limb cam9
    with_small_disk() (ulimit -f 16 && "$@")
    refuses "take/*: cannot write: *" with_small_disk film take
    [[ ! -e take ]]

    mkdir take; echo mine > take/template.ply
    refuses "take/template.ply: it is there already" film take
    [[ $(ls -A take) == template.ply && $(< take/template.ply) == mine ]]
}

# covered TAKE: how many pixels the true masks cover.
covered() {
    for mask in "$1"/truth/masks/*.tif; do tifftopnm -quiet "$mask"; done | pnmtoplainpnm |
        awk '/^P/ { getline; next } { count += gsub(/0/, "") } END { if (NR) print count + 0 }'
}

@test "synth films two actors, and clicks on their joints" {
    film take --partner --unequal --give joints,clicks,video
    [[ $(grep -c '^anna:' take/joints.txt) == 14 && $(grep -c '^ben:' take/joints.txt) == 14 ]]
    [[ $(pc-info take/truth/mesh | field pieces) == "2 2 2" ]]
    [[ $(grep -c '^ben:head cam[123] ' take/clicks.txt) == 3 ]]
    [[ $(awk '/^cam/ && $2 + 0 { printf "%s ", $2 }' take/calibration.txt) == "160 80 120 " ]]
}

@test "synth's bystanders and plants hide the actor, and are no part of the truth" {
    film bare --frames 9-9 --variant 1 --trousers --give none
    film busy --frames 9-9 --variant 1 --trousers --give plates,images --outdoor --grass 0.5 \
        --bystanders 2 --clouds 1
    diff -r bare/truth/mesh busy/truth/mesh
    cmp bare/truth/joints.tsv busy/truth/joints.tsv
    (($(covered busy) > $(covered bare) / 2 && $(covered busy) < $(covered bare) * 95 / 100))

    film gone --frames 100-100 --leave --give none
    [[ $(covered gone) == 0 ]]
}

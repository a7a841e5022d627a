#!/usr/bin/env bats
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --frames 0-3 --speed 8 --views 4 --size 400x300 --ball \
        --drift 0.15 --gains 0.1 --give video,plates
}

@test "segmenting keeps sticks and gaps, mends camouflage, and drops shadows and specks" {
    unit segment
}

@test "masks match the truth through noise, compression, shadows and drift" {
    pc-segment --take "$TAKE" --output masks.tif
    # Seen: 0.971, and 0.962 at worst.
    pc-compare --cameras "$TAKE/calibration.txt" --frames 0-3 --min-f1 0.96 --min-worst-f1 0.95 \
        "$TAKE/truth/masks" masks.tif
    # Without the allowance for them, the shadows are taken for the subject.
    pc-segment --take "$TAKE" --shadow 0 --output shadows.tif
    below "$(figure f1 --cameras "$TAKE/calibration.txt" "$TAKE/truth/masks" shadows.tif)" 0.9
}

@test "a stored model, a pipe and chunks all give the same masks" {
    pc-segment --take "$TAKE" > whole.pbm
    pc-plate --take "$TAKE" --output plates.tif
    pc-frames --take "$TAKE" | pc-segment --take "$TAKE" --plates plates.tif --input - |
        cmp whole.pbm -
    for frames in 0-1 2-3; do
        pc-segment --take "$TAKE" --plates plates.tif --frames $frames
    done | cmp whole.pbm -
}

@test "plates and masks are the same on any machine" {
    same_everywhere pc-plate --take "$TAKE"
    same_everywhere pc-segment --take "$TAKE"
}

@test "a missing plate and a wrong model are refused" {
    cp -r "$TAKE" take
    pc-plate --take take --only cam1,cam2 --output two.tif
    refuses 'two.tif: frame 0*cam3' pc-segment --take take --plates two.tif --output out.tif
    pc-frames --take take --output pictures.ppm
    refuses 'pictures.ppm: frame 1: camera cam1 is not as pc-plate writes it' \
        pc-segment --take take --plates pictures.ppm --output out.tif
    rm take/plates/cam3.*
    refuses 'take/plates: camera cam3 is missing' pc-plate --take take --output out.tif
    refuses 'take/plates: camera cam3 is missing' pc-segment --take take --output out.tif
    [ ! -e out.tif ]
}

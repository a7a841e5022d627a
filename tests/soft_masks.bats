#!/usr/bin/env bats
# Masks without plates. True masks stand in for the network's, but in the tests of the recipes.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take SOFT=$BATS_FILE_TMPDIR/soft.pbm
    pc-synth --output "$TAKE" --frames 0-7 --views 5 --size 320x240 --edge 0.04 --give video,masks --drop-limb cam1
    pc-frames --take "$TAKE" --masks --crop > "$SOFT"
    rm -r "$TAKE/masks"
}

f1_of() { figure f1 --frames 0-7 --cameras "$TAKE/calibration.txt" "$TAKE/truth/masks" "$@"; }
needs_network() { pc-detect --take "$TAKE" --check || skip 'the network cannot be run'; }

@test "soft masks are sharpened, mended where a view misses a part, and rid of false blobs" {
    unit soft_masks
}

@test "a person who hardly moves does not become stage" {
    pc-plate --take "$TAKE" --soft-masks "$SOFT" --output plates.tif
    pc-segment --take "$TAKE" --soft-masks "$SOFT" --plates plates.tif --output masks.tif
    pc-segment --take "$TAKE" --output stage.tif
    below 0.975 "$(f1_of masks.tif)" # seen: 0.982
    below "$(f1_of stage.tif)" 0.9
}

@test "masks from soft masks are the same in chunks, and on any machine" {
    same_everywhere pc-segment --take "$TAKE" --soft-masks "$SOFT" --frames 2-3
    for frame in 2 3; do pc-segment --take "$TAKE" --soft-masks "$SOFT" --frames $frame; done | cmp plain.out -
}

@test "soft masks in colour, or too few, are refused" {
    pc-frames --take "$TAKE" --frames 0 > colour.ppm
    refuses 'colour.ppm: frame 0: camera cam1 is in colour' pc-segment --take "$TAKE" --soft-masks colour.ppm
    refuses 'colour.ppm: frame 0: camera cam1 is in colour' pc-plate --take "$TAKE" --soft-masks colour.ppm
    pc-segment --take "$TAKE" --soft-masks "$SOFT" --frames 0 > short.pbm
    refuses 'short.pbm: *frame 1' pc-segment --take "$TAKE" --soft-masks short.pbm --output masks.tif
    [[ ! -e masks.tif ]]
}

@test "studio finds a person in video alone, and does without the network if told to" {
    needs_network
    ln -s "$TAKE" take
    starts studio 'detect plate segment' UNTIL=masks
    below 0.96 "$(f1_of out/work/masks)" # seen: 0.973
    starts studio '' UNTIL=masks
    starts studio 'plate segment' UNTIL=masks DETECT=off
    below "$(f1_of out/work/masks)" 0.9
}

@test "outdoor shapes its template by the network's masks, and goes on if they show nobody" {
    needs_network
    mkdir take
    ln -s "$TAKE"/{calibration.txt,video} take
    awk '$1 == 0 { print $2, $3, $4, $5 }' "$TAKE/truth/joints.tsv" > take/joints.txt
    printf 'FRAMES=0-1\nUNTIL=rig\nREST=off\n' > take/settings.txt
    off() { figure surface "$TAKE/truth/mesh/000000.ply" "$1/work/rig/bare.ply"; }
    starts outdoor 'adjust body detect detect girth mould people rig segment surface'
    starts outdoor ''
    perfcap outdoor take without DETECT=off
    [[ ! -e without/work/rig/found.tif ]]
    below "$(off out)" "0.8 * $(off without)"

    for camera in cam{1..5}; do pgmmake 0 320 240 | sed "1a # frame 0 camera $camera"; done > nobody.pgm
    pc-segment --take take --soft-masks nobody.pgm --frames 0 --output out/work/rig/found.tif
    run -0 perfcap outdoor take out
    [[ $output == *'take/video: the outlines found where tracking starts do not hold every actor'* ]]
    pc-mould --cameras out/work/cameras/calibration.txt --input out/work/body/body.txt \
        --tracks out/work/people/tracks.tsv | cmp - out/work/rig/bare.ply
}

@test "a subject that is no person is found by its motion, with a warning" {
    needs_network
    pc-synth --output take --shape sphere --frames 0-11 --speed 8 --views 4 --size 320x240 --edge 0.04 --give video
    run -0 perfcap studio take out UNTIL=masks
    [[ $output == *'take: no person is found in 12 of 12 frames'* ]]
    perfcap studio take without UNTIL=masks DETECT=off
    cmp without/work/masks/000000.tif out/work/masks/000000.tif
}

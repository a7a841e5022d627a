#!/usr/bin/env bats
# Scans by stereo.
load common

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --shape face --frames 0-1 --size 320x320 --edge 0.006 --give images,masks
}

scan() { pc-stereo --take "$FILMED" "$@"; }

@test "pairs are chosen, and depths are found to a fraction of a pixel" { unit stereo; }

@test "upright pairs fuse into a surface that covers the face" {
    pc-frames --take "$FILMED" --masks > masks.stream
    same_everywhere scan --masks masks.stream
    # A pixel spans 0.0008.
    below "$(figure to_truth --frames 0-1 "$FILMED/truth/mesh" plain.out)" 0.0008
    below "$(figure from_truth --frames 0-1 "$FILMED/truth/mesh" plain.out)" 0.0025
}

@test "depths are float TIFFs of the pictures' size" {
    scan --only cam1,cam2 --depth 'depth/%s/%06d.tif' > /dev/null
    [[ $(echo depth/*/*) == "$(echo depth/cam{1,2}/00000{0,1}.tif)" ]]
    tiffinfo depth/cam2/000001.tif > info
    grep 'Width: 320 Image Length: 320' info
    grep 'Bits/Sample: 32' info
    grep 'IEEE floating point' info
    refuses "%s" scan --depth 'depth/%06d.tif'
}

@test "what lies outside the range of depths is left out" {
    [[ $(scan --frames 0 --near 0.01 --far 0.02 | pc-info | awk 'END { print $2 }') == 0 ]]
    refuses "--far must be beyond --near" scan --near 2 --far 1
}

@test "cameras with no pair are refused, with the angle" {
    pc-synth --output ring --shape sphere --frames 0 --views 4 --size 64x48 --give images,template
    refuses "ring/calibration.txt: no two cameras make a stereo pair: *are 52 degrees apart" \
        pc-stereo --take ring
    refuses "no two cameras make a stereo pair" perfcap face ring out
    refuses "stereo needs two cameras" scan --only cam1
}

@test "stereo's surfaces serve studio as scans" {
    pc-synth --output ring --shape sphere --frames 0-1 --speed 4 --views 12 --size 240x240 --edge 0.04 \
        --give images,masks,template
    perfcap studio ring out SCANS=stereo UNTIL=track EXPORT=none
    grep 'work/scan .* pc-track ' out/work/log.txt
    follows surface 0.003 1 ring/truth/mesh 0 out/mesh
}

#!/usr/bin/env bats
# Patch tracking and the face recipe: how well, what is redone, and what is ridden out.
load common

# Frames 46 to 53 are two chunks.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --shape face --frames 0-53 --size 320x320 --edge 0.006 --give images,scans,plates
    cp "$FILMED/truth/mesh/000046.ply" "$FILMED/template.ply"
}

give() {
    mkdir take
    for part in calibration.txt images template.ply "$@"; do cp -r "$FILMED/$part" take; done
    echo FRAMES=46-53 > take/settings.txt
}

runs() { starts face "$@"; }
track() { pc-patch --take "$FILMED" --template "$FILMED/template.ply" --frames 46-53 "$@"; }

# off RESULT: the vertices' mean error in the last frame. A pixel spans 0.0008.
off() { figure mean --in-order --frames 53 "$FILMED/truth/mesh" "$1"; }
tracks() { follows mean "$1" 53 "$FILMED/truth/mesh" 46 out/mesh --in-order; }

@test "the deformer, and fits of rigid motion" { unit deformer; }
@test "the band-pass pyramid, sampling and NCC" { unit patch; }

@test "face follows the skin, writes its exports, and redoes only what changes" {
    give scans
    runs "conform export head patch render report texture"
    [[ $(listed out) == "head.tsv mesh performance.glb preview.mp4 report.html texture.png work" ]]
    tracks 0.0002
    [[ $(cut -f 1 out/head.tsv | xargs) == "frame 46 47 48 49 50 51 52 53" ]]
    runs ""
    runs "head split split" EXPORT=stabilised
    moved() { pc-head --input "$1" | awk '$1 == 53 { print sqrt($2 ^ 2 + $3 ^ 2 + $4 ^ 2) }'; }
    below "100 * $(moved out/stabilised)" "$(moved out/mesh)"
    cp take/scans/000052.ply take/scans/000051.ply
    runs "patch split" EXPORT=none
}

@test "without scans it makes them by stereo, or does without" {
    give
    runs "stereo stereo" UNTIL=scan
    runs "conform patch split" EXPORT=none
    tracks 0.0004
    runs "conform patch split" EXPORT=none SCANS=none
    tracks 0.0004
    refuses "take: *scans/" perfcap face take out SCANS=given
    rm take/template.ply
    refuses "take: face needs *template" perfcap face take out
}

@test "every method gives the same bytes on any machine, and after resuming" {
    for method in '' '--method paper --rings 4' '--method paper --rings 4 --search descent'; do
        read -ra options <<< "--scans $FILMED/scans $method"
        same_everywhere track "${options[@]}" --frames 46-49
        track "${options[@]}" --frames 46-47 --save state > resumed.ply
        track "${options[@]}" --frames 48-49 --resume state >> resumed.ply
        cmp plain.out resumed.ply
    done
    refuses "state: *frame 49 does not follow frame 47" track "${options[@]}" --frames 49 --resume state
}

@test "anchors hold the drift down" {
    local whole=(--template "$FILMED/truth/mesh/000000.ply" --scans "$FILMED/scans" --frames 0-53)
    track "${whole[@]}" > anchored.ply
    track "${whole[@]}" --no-anchors > loose.ply
    below "1.5 * $(off anchored.ply)" "$(off loose.ply)"
}

@test "a fast head is followed" {
    pc-synth --output fast --shape face --frames 0-7 --speed 5 --size 320x320 --edge 0.006 \
        --give images,template,points
    perfcap face fast out EXPORT=none
    follows mean 0.0004 0-7 fast/truth/mesh 0 out/mesh --in-order
    pc-compare --in-order --max-p99 0.003 fast/truth/mesh out/mesh
}

@test "holes, spikes and missing scans are ridden out" {
    give scans
    pc-split --input take/scans --frames 46-49 'text/%d.obj'
    for frame in 46 47 48 49; do
        # Every twentieth vertex stands 2 cm out, and the left cheek is gone.
        awk '$1 == "v" { gone[++n] = $2 > 0.02 && $3 < 1.5; if (n % 20 == 0) $4 += 0.02 }
            $1 != "f" || !(gone[$2 + 0] || gone[$3 + 0] || gone[$4 + 0])' text/$frame.obj > spoilt.obj
        pc-split --input spoilt.obj 'spoilt%d.ply'; mv spoilt0.ply take/scans/0000$frame.ply
    done
    rm take/scans/00005[0-3].ply
    printf '%s\n' ply 'format ascii 1.0' 'element vertex 0' 'property float '{x,y,z} end_header \
        > take/scans/000048.ply
    perfcap face take out EXPORT=none
    tracks 0.0004
    rm take/scans/000046.ply
    perfcap face take out EXPORT=none
    tracks 0.0004
}

@test "with plates or masks, the background has no part in the result" {
    give plates
    runs "conform patch plate segment split stereo" EXPORT=none FRAMES=46-49 2> said
    run ! grep warning said
    follows mean 0.0003 49 "$FILMED/truth/mesh" 46 out/mesh --in-order
    runs "conform patch split stereo" EXPORT=none FRAMES=46-49 METHOD=paper

    # The same face before the stage and before noise.
    mkdir -p noisy/images/cam{1,2,3,4}
    cp take/calibration.txt noisy
    pc-frames --take take --frames 0-1 | pc-split 'plain/%s/%d.ppm'
    mkdir masked && cp take/calibration.txt masked && cp -r "$FILMED/truth/masks" masked
    pc-frames --take masked --masks --frames 0-1 | tee masks.pbm | pc-split 'masks/%s/%d.pbm'
    for file in cam{1,2,3,4}/{0,1}; do
        ffmpeg -nostdin -v error -i "plain/$file.ppm" -i "masks/$file.pbm" -lavfi \
            '[0]format=gbrp,split[a][b];[a]noise=alls=100[a];[1]format=gbrp[m];[a][b][m]maskedmerge' \
            -pix_fmt rgb24 "noisy/images/$file.ppm"
    done
    local start=(--template "$FILMED/truth/mesh/000000.ply" --frames 0-1)
    same_everywhere track "${start[@]}" --masks masks.pbm
    track "${start[@]}" --masks masks.pbm --take noisy | cmp plain.out -
    track "${start[@]}" > unmasked.ply
    track "${start[@]}" --take noisy > noisy.ply
    run ! cmp unmasked.ply noisy.ply

    scan() { pc-stereo --frames 0-1 --masks masks.pbm --take "$@"; }
    scan take --isolate > isolated.ply
    scan noisy --isolate | cmp isolated.ply -
    scan take > masked.ply
    gap() { figure from_truth --frames 0-1 "$FILMED/truth/mesh" "$1"; }
    below "1.3 * $(gap isolated.ply)" "$(gap masked.ply)"
    refuses "--isolate needs --masks" pc-stereo --take take --isolate
}

@test "the head's motion is that of the still part, or of a region" {
    # Ten points of which the last four drop, and all then turn a right angle about z and shift.
    points() {
        printf '%s\n' ply 'format ascii 1.0' "comment frame $1" 'element vertex 10' \
            'property float '{x,y,z} end_header
        awk -v moved="$1" 'BEGIN { for (i = 0; i < 10; i++) {
            x = sin(i); y = cos(2 * i) - (moved && i > 5) / 2; z = sin(3 * i)
            if (moved) print 1 - y, 2 + x, 3 + z; else print x, y, z } }'
    }
    mkdir moving; points 0 > moving/000000.ply; points 1 > moving/000001.ply
    motion() { pc-head --input moving "$@" | awk 'END { printf "%.3f %.3f %.3f %.3f", $4, $5, $6, $7 }'; }
    [[ $(motion) == "1.571 1.000 2.000 3.000" ]]
    echo 6 7 8 9 > jaw.txt
    [[ $(motion --region jaw.txt) == "1.571 1.500 2.000 3.000" ]]
    [[ $(pc-head --input moving | sed -n 2p | cut -f 2-7 | xargs -n 1 | uniq) == 0.0000000 ]]
    cp "$FILMED/template.ply" moving/000002.ply
    refuses "moving*: frame 2: *the first frame's triangles" pc-head --input moving
}

@test "options of the other method, and a template out of view, are refused" {
    refuses "belong to --method paper" track --preset markers
    tetrahedron 0.01 132 124 234 314 > floor.obj
    refuses "floor.obj: frame 46: no camera" track --template floor.obj
}

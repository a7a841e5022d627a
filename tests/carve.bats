#!/usr/bin/env bats
# The rest shape of studio: pc-carve, and the stage that runs it.
load common

setup_file() {
    export DANCE=$BATS_FILE_TMPDIR/dance
    pc-synth --output "$DANCE" --frames 0-23 --speed 2 --views 5 --size 320x240 --edge 0.03 --trousers \
        --give video,masks
    perfcap studio "$DANCE" "$DANCE-work" UNTIL=hull
}

carve() { pc-carve --take "$DANCE" --input "$DANCE-work/work/hull" --masks "$DANCE-work/work/masks" "$@"; }
error() { figure surface --frames "${2:-0}" "$DANCE/truth/mesh" "$1"; }
pieces() { pc-info "$1" | awk 'NR == 2 { print $4 }'; }

# two_balls X...: makes ./take, with a frame for each place of the smaller ball.
two_balls() {
    pc-synth --output ball --shape sphere --frames 0 --views 6 --size 240x180 --edge 0.04 --give masks
    pc-split --input ball/truth/mesh 'ball/%d.obj'
    mkdir -p moved take/masks
    cp ball/calibration.txt take
    echo CHECK=off > take/settings.txt # one camera never sees the small ball, and would seem frozen
    local frame=0 x camera
    for x; do
        awk -v x="$x" 'NR == FNR { if ($1 == "v") { n++; for (i = 2; i <= 4; i++) c[i] += $i } next }
            FNR == 1 { part++ }
            $1 == "v" { s = part == 1 ? 0.5 : 0.35; for (i = 2; i <= 4; i++) $i = c[i] / n + s * ($i - c[i] / n)
                if (part == 2) $2 += x; print }
            $1 == "f" { for (i = 2; i <= 4; i++) $i += (part - 1) * n; print }' ball/0.obj{,,} > moved/$frame.obj
        frame=$((frame + 1))
    done
    for camera in cam{1..6}; do
        pc-render --input moved --cameras take/calibration.txt --only "$camera" --look mask --output "take/masks/$camera.tif"
    done
}

@test "carving with exact motion" { unit carve; }

@test "other frames' outlines, and then their pictures, bring the shape nearer to the truth" {
    pc-remesh --input "$DANCE-work/work/hull" --output hull.ply
    carve --key-frames 0 --hollowing 0 | pc-remesh --output alone.ply
    carve --hollowing 0 | pc-remesh --output outlines.ply
    carve | pc-remesh --output pictures.ply
    below "$(error outlines.ply)" "0.9 * $(error alone.ply)"
    below "$(error pictures.ply)" "0.95 * $(error outlines.ply)"
    below "$(error pictures.ply)" "0.7 * $(error hull.ply)"
}

@test "the shape is of the origin, wherever the first pass starts" {
    pc-remesh --input "$DANCE-work/work/hull" --frames 12 --output hull.ply
    for start in 3 20; do
        carve --origin 12 --from $start --output carved.ply
        below "$(error carved.ply 12)" "0.8 * $(error hull.ply 12)"
    done
}

@test "pc-carve gives the same bytes everywhere" { same_everywhere carve --frames 0-5; }

@test "parts that touch at the origin, and are apart later, are apart in the template" {
    two_balls $(seq 0.38 0.04 0.9)
    perfcap studio take one REST=off UNTIL=template
    [[ $(pieces one/work/template/template.ply) == 1 ]]
    perfcap studio take out UNTIL=fit EXPORT=none
    [[ $(pieces out/work/template/template.ply) == 2 ]]
    pc-compare --frames 13 --max-surface 0.012 moved out/mesh
}

@test "a first pass that loses the subject leaves the origin's shape, and says so" {
    mkdir hulls
    pc-split --input "$DANCE-work/work/hull" --frames 0-3 'hulls/%d.obj'
    for frame in 1 2 3; do
        awk -v far=$frame '$1 == "v" { $2 = 3 * $2 + 5 * far } 1' hulls/$frame.obj > far; mv far hulls/$frame.obj
    done
    run -0 carve --input hulls --from 3 --output carved.ply
    [[ $output == *"lost the subject"*"frame 0 alone"* ]]
    below "$(error carved.ply)" "$(error hulls/0.obj)"
}

@test "a repair fits the template that it was made from, whether of the take or of one frame" {
    mkdir -p take/repairs
    ln -s "$DANCE"/{calibration.txt,masks} take
    printf '%s\n' FRAMES=0-9 UNTIL=track EXPORT=none > take/settings.txt
    perfcap studio take one REST=off
    perfcap studio take out
    starts studio ""
    make -C out -q
    cp -p out/work/template/template.ply carved.ply
    cp out/mesh/000006.ply take/repairs
    perfcap studio take out
    cmp carved.ply out/work/template/template.ply
    [[ ! out/work/template/template.ply -nt carved.ply ]]
    starts studio ""
    cp one/mesh/000006.ply take/repairs
    run -0 perfcap studio take out
    [[ $output == *"000006.ply: it was made from the template of one frame"* ]]
    cmp {one,out}/work/template/template.ply
    rm take/repairs/* out/work/template/template.ply
    perfcap studio take out
    cmp carved.ply out/work/template/template.ply
}

@test "pc-carve refuses frames and masks that its hulls lack" {
    refuses "hull: the hulls are of frames 0-3, which leaves out frame 9" carve --frames 0-3 --origin 9
    pc-frames --take "$DANCE" --masks --frames 0 --output short.tif
    refuses "short.tif" carve --frames 0-3 --masks short.tif --output out.ply
    refuses "cannot be a pipe" carve --input - --output out.ply < /dev/null
    [[ ! -e out.ply ]]
}

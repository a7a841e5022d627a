#!/usr/bin/env bats
# The outdoor recipe without keypoints: what runs, how well, what is redone, and what is refused.
load common

# Frames 47 to 52 are two chunks. Limits stand about half above the errors seen.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-52 --views 4 --size 160x120 --edge 0.04 --speed 3 --trousers \
        --give images,masks,template
    mv "$FILMED/template.ply" "$FILMED/standing.ply"
    awk '$1 == 47 { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" > "$FILMED/joints.txt"
    cp "$FILMED/truth/mesh/000047.ply" "$FILMED/template.ply"
}

give() {
    mkdir take
    for part in calibration.txt images "$@"; do cp -r "$FILMED/$part" take; done
    printf 'FRAMES=47-52\nDETECT=off\n' > take/settings.txt
}

runs() { starts outdoor "$@"; }

# near METRES FRAME [ORIGIN]: the limit to the mean distance from the true surface.
near() { follows surface "$1" "$2" "$FILMED/truth/mesh" "${3:-47}" out/mesh; }

@test "outdoor follows a template, stops where it is told, and redoes only what changes" {
    give joints.txt template.ply
    runs "body girth rig" UNTIL=rig
    [[ $(listed out) == work ]]
    runs "export motion motion refine refine render report surface texture"
    [[ $(listed out) == "joints.tsv mesh motion.bvh performance.glb preview.mp4 report.html texture.png work" ]]
    near 0.005 52
    follows mean 0.01 47-52 "$FILMED/truth/joints.tsv" 47 out/joints.tsv
    runs ""
    runs "split" UNTIL=surface EXPORT=none
    runs "motion pose skin skin split" UNTIL=pose EXPORT=none
    [[ $(listed out) == "joints.tsv mesh work" ]]
    near 0.004 52

    tail -n +2 out/work/rig/bindings.tsv | sed 's/.*/0.5/' > take/rigidity.txt
    runs "rig" UNTIL=rig
    [[ $(cut -f 2 out/work/rig/bindings.tsv | uniq | xargs) == "rigidity 0.5000" ]]
    sed -i 1d take/rigidity.txt
    refuses "take/rigidity.txt: it has * weights, the template has * vertices" perfcap outdoor take out
    rm take/template.ply
    refuses "take/rigidity.txt: it is for the vertices of a template" perfcap outdoor take out
    rm take/joints.txt
    refuses "take: outdoor needs a template, joints.txt, " perfcap outdoor take out
}

@test "the paper's method runs its two stages in turn, from a standing template alone" {
    give
    cp "$FILMED/standing.ply" take/template.ply
    runs "body girth motion pose rig split stance surface" \
        METHOD=paper UNTIL=surface EXPORT=none FRAMES=0-3
    grep -e '^pc-pose .*--model=overlap' out/work/log.txt
    grep -e '^pc-surface .*--method=paper.*--poses work/pose ' out/work/log.txt
    near 0.01 3 0
}

@test "without a template, it starts from the body, or from the first frame's masks" {
    give joints.txt
    runs "body girth motion mould rig split surface surface" FRAMES=47-49 UNTIL=surface EXPORT=none REST=off
    near 0.01 49
    runs "keyframes motion pose shape split surface" FRAMES=47-49 UNTIL=surface EXPORT=none
    near 0.01 49
    cp -r "$FILMED/masks" take
    for camera in take/masks/*.tif; do
        mkdir "${camera%.tif}"
        pc-frames --take "$FILMED" --masks --only "$(basename "$camera" .tif)" --frames 0-47 |
            ffmpeg -v error -f pbm_pipe -i - "${camera%.tif}/%d.png"
        rm "$camera"
    done
    runs "frames girth hull keyframes motion mould pose rig shape split surface" \
        FRAMES=47-49 UNTIL=surface EXPORT=none
    run -1 grep -e '^pc-surface .*--masks' out/work/log.txt
    near 0.011 49
}

@test "a template is shaped from both sides of the reference, by masks that need no hull" {
    give joints.txt masks
    runs "body frames frames frames girth keyframes mould pose pose rig shape" FRAMES=30-52 REFERENCE=47 UNTIL=rig
    below "$(sed -n 2p out/work/keyframes/poses.tsv | cut -f 1)" 47
    below "$(figure surface "$FILMED/template.ply" out/work/rig/template.ply)" 0.011
    runs "hull" FRAMES=30-52 REFERENCE=47 UNTIL=hull
    runs "" FRAMES=30-52 REFERENCE=47 UNTIL=rig
}

@test "a corrected mesh keeps the template that it was made from, be that of spheres" {
    give joints.txt
    printf 'UNTIL=surface\nEXPORT=none\n' >> take/settings.txt
    perfcap outdoor take spheres METHOD=paper UNTIL=pose
    perfcap outdoor take out
    make -C out -q
    mkdir take/repairs
    cp out/mesh/000051.ply take/repairs
    runs "motion mould mould repose split surface surface surface"
    cp spheres/mesh/000051.ply take/repairs
    run -0 perfcap outdoor take out
    [[ $output == *"000051.ply: it was made from a template of spheres"* ]]
    [[ $(pc-info out/mesh/000052.ply | cut -f 2,3) == $(pc-info spheres/mesh/000052.ply | cut -f 2,3) ]]
    near 0.015 52
}

@test "a lost track is reported with its frame, and the frames in which it held are delivered" {
    give joints.txt template.ply
    ffmpeg -v error -f lavfi -i color=gray:160x120 -frames 1 -pix_fmt rgb24 grey.tif
    for camera in take/images/*; do
        for frame in {50..63}; do cp grey.tif "$camera/0000$frame.tif"; done
    done
    for stage in surface pose; do
        refuses "take: frame 50: the track is lost*; the result holds frames 47-49" \
            perfcap outdoor take out FRAMES=47- UNTIL=$stage EXPORT=bvh
        [[ $(cd out && echo mesh/* ./*.*) == "mesh/000047.ply mesh/000048.ply mesh/000049.ply ./joints.tsv ./motion.bvh" ]]
        [[ $(tail -n 1 out/joints.tsv) == 49* ]]
    done
    for camera in take/images/*; do
        for frame in {30..43}; do cp grey.tif "$camera/0000$frame.tif"; done
    done
    for stage in surface pose; do
        refuses "take: frame 43: the track is lost: from there back*; the result holds frames 44-49" \
            perfcap outdoor take out FRAMES=30-49 REFERENCE=47 UNTIL=$stage EXPORT=report
        [[ $(cd out/mesh && echo *) == 000044.ply*000049.ply ]]
        grep -q '"words":"frame 43: the track is lost[^"]*; the result stops short of that"' out/report.html
    done
}

load common

@test "tracking.mk repeats the evaluation of the patch tracker" {
    make -s -j2 -f "$ROOT/examples/tracking.mk" FRAMES=0-7 SIZE=320x240
    finite tracking.tsv 5
    awk '{ wrong[$1] = $4 } END { exit !(NR == 5 && wrong["default"] < wrong["paper"] &&
        wrong["paper"] < wrong["no-outliers"] && wrong["paper"] < wrong["no-predictions"]) }' tracking.tsv
    [ "$(head -c 4 cameras.png | tail -c 3)$(head -c 4 variants.png | tail -c 3)" = PNGPNG ]
}

@test "detail.mk repeats the experiments on Surface Gaussians" {
    make -s -j2 -f "$ROOT/examples/detail.mk" SIZE=640x360 QUICK=1
    # error TABLE ROW SCENE
    error() { awk -v row="$2" -v scene="$3" 'NR == 1 { for (i = 2; i <= NF; i++) at[$i] = i }
        $1 == row { print $at[scene] }' "$1.tsv"; }
    below "$(error sphere nothing unchanged)" 0.001
    below "$(error sphere offset unchanged)" "0.7 * $(error sphere no-offset unchanged)"
    below "$(error sphere offset normal)" "0.6 * $(error sphere nothing normal)"
    below "$(error sphere offset free)" "0.95 * $(error sphere nothing free)"
    below "$(error cameras 10 normal)" "0.8 * $(error cameras 1 normal)"
    below "$(error conditioned 1000 normal)" "0.8 * $(error plain 1000 normal)"
    below "$(error depth 9 normal)" "0.5 * $(error depth 4 normal)"
    below "$(error steadiness 1e-4 jitter)" "0.5 * $(error steadiness 1e-9 jitter)"
    run -1 cmp -s <(cut -f 2-4 sigma.tsv) <(cut -f 2-4 unnormalised.tsv)
    for plot in cameras parameters ascent normalisation; do
        [ "$(head -c 4 $plot.png | tail -c 3)" = PNG ]
    done
}

@test "leave-one-out.mk measures both recipes in a camera that they did not use" {
    # shellcheck disable=SC2016
    take='a "take" it'\''s $(odd)'
    leave() { make -s -f "$ROOT/examples/leave-one-out.mk" TAKE="$take" "$@"; }
    pc-synth --output "$take" --size 400x300 --frames 20-21 --edge 0.02 --give images,coarse
    run -2 leave CAMERA=cam9
    [[ $output == *"no camera cam9"* && ! -e result ]]

    leave CAMERA=cam2 SETTINGS='METHOD=paper THREADS=2'
    grep -q 'pc-refine.*cam1,cam3,cam4' result/work/log.txt
    [[ $(cut -f 1,2 frames.tsv | xargs) == "frame camera 0 cam2 1 cam2" ]]
    diff <(cut -f 5 frames.tsv) \
        <(pc-evaluate --take "$take" --witness cam2 --input result/mesh | cut -f 4)
    [[ -s flow.png && -s sheet.mp4 && ! -e silhouettes.png ]]

    rm -r "$take/coarse" && cp -r "$take/truth/masks" "$take"
    leave CAMERA=cam2,cam5
    diff <(cut -f 4 frames.tsv | sed 1d) \
        <(pc-evaluate --take "$take" --witness cam2,cam5 --input result/work/fit | cut -f 4 | sed 1d)
    below "$(awk '$1 == "flow" { print $3 }' summary.tsv)" "$(awk '$1 == "flow" { print $2 }' summary.tsv)"
    [ "$(head -c 4 silhouettes.png | tail -c 3)" = PNG ]
}

@test "refinement.mk shows what the parts of the default refinement gain" {
    make -s -j2 -f "$ROOT/examples/refinement.mk" FRAMES=20-22 SIZE=400x400 \
        ROWS="far/coarse far/paper far/default slid/default slid/sliding"
    finite refinement.tsv 6
    awk '{ surface[$1 $2] = $3; vertex[$1 $2] = $5 }
        END { exit !(NR == 6 && surface["fardefault"] < 0.5 * surface["farpaper"] &&
            surface["farpaper"] < surface["farcoarse"] && vertex["slidsliding"] < vertex["sliddefault"]) }' refinement.tsv
}

@test "mocap.mk repeats the experiments on motion capture" {
    make -s -j2 -f "$ROOT/examples/mocap.mk" FRAMES=0-4 SIZE=200x150 STARTS=6 SMOOTHNESS='0.01 0.5' \
        OPTIONS='--rays-across 30 --iterations 10'
    for table in convergence tracking actors; do finite $table.tsv; done
    # The arm comes back from a swing of 2 degrees, and not from one of 100.
    awk '$1 == -2 && $2 < 30 || $1 == 100 && $2 > 300 { n++ } END { exit n != 4 }' 0.01.sweep 0.5.sweep
    awk 'NR > 1 && $2 > 0 && $2 < $3 && $3 == 6 { n++ } END { exit n != 2 }' convergence.tsv
    # Seen: 19 to 28 mm, and 2.5 by the default. Every row differs, so every option took effect.
    awk 'FNR > 1 { error[$1] = $2; far += $2 > 35; alike += seen[$2, $3]++ }
        END { exit far || alike || NR != 9 || error["default"] > error["m-0.01"] / 3 }' tracking.tsv actors.tsv
    for plot in convergence tracking actors; do
        [ "$(head -c 4 $plot.png | tail -c 3)" = PNG ]
    done
}

@test "outdoor.mk repeats the comparison of the outdoor paper" {
    make -s -j2 -f "$ROOT/examples/outdoor.mk" LAST=2 SIZE=240x180 EDGE=0.03 PAIRS=cam1,cam2 \
        OPTIONS='--iterations 10'
    for table in terms pairs feet; do finite $table.tsv; done
    awk '{ wrong[$1] = $3; alike += seen[$3]++ } END { exit !(NR == 6 && !alike &&
        wrong["both"] < 0.8 * wrong["stage-one"] && wrong["silhouettes"] < wrong["both"]) }' terms.tsv
    awk '{ error[$1] = $3 } END { exit !(NR == 4 && error["default"] < error["overlap"]) }' pairs.tsv
    awk '{ volume[$1] = $3 } END { exit !(volume["skinned"] > 97 && volume["free"] < volume["rigid"]) }' feet.tsv
    for plot in terms pairs edge feet grass; do
        [ "$(head -c 4 $plot.png | tail -c 3)" = PNG ]
    done
}

@test "face.mk compares the searches, and plots their drift" {
    make -s -j2 -f "$ROOT/examples/face.mk" LAST=5 SIZE=320x320 EDGE=0.007 SPEED=2 SKINS='pattern plain' \
        OPTIONS='--rings 7'
    finite drift.tsv 9
    awk '{ last[$1 $2] = $4 } END { exit !(NR == 9 && last["plaindefault"] < last["plaincooperative"] &&
        last["plaincooperative"] < last["plaindescent"] &&
        last["patterncooperative"] < last["plaincooperative"]) }' drift.tsv
    [ "$(head -c 4 drift.png | tail -c 3)" = PNG ]
}

film_masks() { pc-synth --output take --frames 0-5 --size 200x150 --edge 0.04 --give masks,template; }

@test "measure.mk adds its own rules to a recipe" {
    film_masks
    mkdir out && cd out
    make -s -f "$ROOT/examples/measure.mk" TAKE=../take PIPELINES="$ROOT/pipelines"
    awk 'NR > 1 && $2 > 0.03 && $2 < 0.15 { sound++ } END { exit sound != 6 }' volumes.tsv
    test -s turntable.mp4
}

@test "volumes.mk is a recipe with a setting of its own" {
    film_masks
    perfcap "$ROOT/examples/volumes.mk" take out DIGITS=2
    awk '$2 ~ /^0\.[0-9][0-9]$/ && $2 > 0.03 && $2 < 0.25 { sound++ } END { exit sound != 6 }' out/volumes.tsv
}

@test "pipes.sh joins the tools with ffmpeg, Netpbm and awk" {
    film_masks
    "$ROOT/examples/pipes.sh" take cam2
    awk 'NR > 1 && $3 > 0.6 && $3 < 1.2 { sound++ } END { exit sound != 6 }' path.tsv
    [[ $(pngtopam first.png | pamfile) == *"240 by 180"* ]]
    [[ $(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 loop.gif) == 6 ]]
}

@test "bad-frame.sh finds a spoilt mask" {
    film_masks
    rm take/masks/cam3.tif && mkdir take/masks/cam3
    for frame in {0..5}; do
        pc-render --take take --only cam3 --look mask --input take/truth/mesh --frames "$frame" |
            if ((frame == 4)); then pamflip -tb; else cat; fi | pnmtopng > "take/masks/cam3/$frame.png"
    done
    perfcap studio take out EXPORT=none CHECK=off
    run -0 "$ROOT/examples/bad-frame.sh" out
    [[ $output == "The worst is frame 4 in camera cam3."*hull*track*fit*"% wrong" && -s hull.png ]]
}

@test "bad-frame.sh reads the results of recipes without masks" {
    pc-synth --output take --give video,joints,coarse --views 4 --size 200x150 --edge 0.04 --frames 0-3
    cp take/coarse/000000.ply take/coarse/000003.ply
    perfcap detail take meshes EXPORT=none
    run -0 "$ROOT/examples/bad-frame.sh" meshes
    [[ $output == "The worst is frame 3 in camera cam1."*coarse*refine*" pixels off" && -s refine.png ]]
    perfcap mocap take motion EXPORT=none DETECT=off
    awk -v OFS='\t' '$1 == 2 { $6 = 0.1 } 1' motion/joints.tsv > joints.tsv && mv joints.tsv motion
    run -0 "$ROOT/examples/bad-frame.sh" motion
    [[ $output == "The worst is frame 2 in camera cam1."*pose*"% in doubt" && -s pose.png ]]
}

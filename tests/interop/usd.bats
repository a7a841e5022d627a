#!/usr/bin/env bats
# Stages, as OpenUSD's usdchecker and its Python read them.
load ../common
load ../usd
load conda

setup() { use_conda usd && cd "$BATS_TEST_TMPDIR" || return; }

film() { pc-synth --output take --frames 0-3 --views 4 --size 160x120 --edge 0.04 "$@"; }

# play FILE OPTION...: neither the checker nor the reader has a complaint. The findings go to `played`.
play() {
    usdchecker --strict "$1" |& tee checked
    run -1 grep -iE 'warning|error|fail' checked
    python "$ROOT/tests/players/play_usd.py" "$@" 2>&1 | tee played
    run -1 grep -vE '^(stage|uvs|points|picture|joints|pixels) ' played
}

# within KIND LIMIT: the largest error of that kind.
within() { below "$(awk -v kind="$1" '$1 == kind { print $3 }' played)" "$2"; }

# play_result FOLDER OPTION...: against its own meshes and joints.
play_result() {
    local own=()
    if [[ -e $1/mesh ]]; then rm -rf split && pc-split --input "$1/mesh" split/%06d.obj && own+=(--meshes split); fi
    if [[ -e $1/joints.tsv ]]; then own+=(--joints "$1/joints.tsv"); fi
    play "$1/performance.usda" "${own[@]}" "${@:2}"
    if [[ -e $1/mesh ]]; then within points 1e-4; fi
    if [[ -e $1/joints.tsv ]]; then within joints 2e-5; fi
}

@test "outdoor: two actors' meshes, maps, skeletons and cameras, together and apart" {
    film --partner --trousers --size 200x150 --give images,template,joints
    perfcap outdoor take out DETECT=off FPS=30 TEXTURE_SIZE=256 EXPORT=usd,albedo,normals
    mv out 'moved result'
    local calibration='moved result/calibration.txt'
    [[ -e $calibration ]] || calibration=take/calibration.txt
    for folder in 'moved result' 'moved result/actors/ben'; do
        play_result "$folder" --calibration "$calibration"
        within uvs 1e-5
        within pixels 0.01
        grep -Fx 'stage Y 1.0 30.0 0 3' played
        grep -Fx "picture diffuseColor $PWD/$folder/albedo.png" played
        grep -Fx "picture normal $PWD/$folder/normals.png" played
    done
}

@test "studio: a texture for each frame, and fisheye lenses" {
    film --lens fisheye --give images,masks,template
    perfcap studio take out TEXTURE=frame TEXTURE_SIZE=256 UP=-x UNTIL=track EXPORT=texture,usd
    play_result out --calibration take/calibration.txt
    within pixels 0.01
    grep -Fx "picture emissiveColor $PWD/out/texture/000003.png" played
}

@test "mocap: cameras that move" {
    film --lens rational --sway 1 --pan 10 --give images,joints
    cp take/truth/paths.tsv take
    perfcap mocap take out DETECT=off EXPORT=usd
    local calibration=out/calibration.txt
    [[ -e $calibration ]] || calibration=take/calibration.txt
    play_result out --calibration $calibration --paths out/paths.tsv
    within pixels 0.01
}

@test "odd names of cameras, actors, joints and pictures come back as they were" {
    odd_names
    pc-export --body body.txt --poses poses.tsv --cameras calibration.txt --up +z --output a.usda
    play a.usda --joints poses.tsv --calibration calibration.txt
    within joints 2e-5
    within pixels 0.01
    painted_flags
    for name in 'a@@@b@.png' 'é "x" #1.png'; do
        cp pictures/000000.png "$name"
        pc-export --input triangles --polygons flag/000000.obj --texture "$name" --frames 1 --output b.usda
        play b.usda --meshes flag
        grep -Fx "picture emissiveColor $PWD/$name" played
    done
}

@test "face: a small subject gets finer points, from one frame" {
    pc-synth --output take --shape face --frames 0 --size 240x240 --edge 0.008 --give images,template
    perfcap face take out SCANS=none EXPORT=usd
    pc-split --input out/mesh split/%06d.obj
    play out/performance.usda --meshes split --calibration take/calibration.txt
    within points 1e-5
    within pixels 0.01
}

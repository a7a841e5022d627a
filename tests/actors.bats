#!/usr/bin/env bats
# actors/NAME/: each actor's own exports.
load common

# The second actor's name would be code to a shell or to make, and a path to a file system.
# shellcheck disable=SC2016
ODD='../$(b)`n`%' ODD_FOLDER='_._$(b)`n`%'

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --partner --trousers --frames 0-3 --views 4 --size 200x150 --edge 0.04 \
        --give images,joints,template
    sed -i "s|^ben:|$ODD:|" "$TAKE/joints.txt"
    echo DETECT=off > "$TAKE/settings.txt"
}

vertex_count() { pc-info "$1" | awk 'NR == 2 { print $2 }'; }

@test "each actor gets their own joints, meshes and exports, and the joint ones stay" {
    perfcap outdoor "$TAKE" out EXPORT=texture,bvh,glb,trc,obj,pc2 SUBDIVIDE=1
    [[ $(cd out/actors && echo *) == "$ODD_FOLDER anna" ]]
    local own="joints.tsv mesh motion.bvh motion.trc obj performance.glb performance.mtl performance.obj performance.pc2 texture.png"
    [[ $(listed out/actors/anna) == "$own" && $(listed "out/actors/$ODD_FOLDER") == "$own" ]]
    grep -q anna:head out/motion.bvh
    run -1 grep -c : out/actors/anna/joints.tsv
    awk -v OFS='\t' 'NR == 1 || sub(/^anna:/, "", $2)' out/joints.tsv > wanted.tsv
    pc-compare --max-mean 1e-5 wanted.tsv out/actors/anna/joints.tsv
    [[ $(grep -c 'JOINT\|ROOT' out/actors/anna/motion.bvh) == $(($(grep -c JOINT out/motion.bvh) / 2)) ]]

    local last=mesh/000003.ply
    [[ $(($(vertex_count out/actors/anna/$last) + $(vertex_count "out/actors/$ODD_FOLDER/$last"))) == $(vertex_count out/$last) ]]
    [[ $(pc-info out/actors/anna/$last | awk 'NR == 2 { print $4, $5 }') == "1 yes" ]]
    below "$(figure to_truth out/$last out/actors/anna/$last)" 1e-6
    grep -aq '^comment TextureFile ../texture.png' out/actors/anna/$last
    make -C out -q
}

@test "an actor's files go with the joint ones, come back if removed, and spare the user's" {
    perfcap mocap "$TAKE" out EXPORT=bvh,trc
    touch out/actors/anna/notes.txt
    perfcap mocap "$TAKE" out EXPORT=glb
    [[ $(listed out/actors/anna) == "joints.tsv notes.txt performance.glb" ]]
    perfcap mocap "$TAKE" out EXPORT=none
    [[ $(cd out && find actors -print0 | xargs -0) == "actors actors/anna actors/anna/notes.txt" ]]
    rm -r out/actors
    perfcap mocap "$TAKE" out EXPORT=bvh
    rm -r out/actors
    perfcap mocap "$TAKE" out EXPORT=bvh
    test -s out/actors/anna/motion.bvh
}

@test "a warning about one actor's file says whose it is" {
    cp -r "$TAKE" take
    ffmpeg -v error -f lavfi -i color=gray:200x150 -frames 1 -pix_fmt rgb24 grey.tif
    for picture in take/images/*/00000[23].tif; do cp grey.tif "$picture"; done
    run -0 perfcap mocap take out EXPORT=angles CHECK=off
    [[ $output == *"warning: out/actors/$ODD_FOLDER: the pictures do not bear out"* ]]
}

@test "actors whose folders would have one name are numbered" {
    sed "s|^[^a#].*:|ANNA:|" "$TAKE/joints.txt" | pc-body --joints - --output body.txt
    pc-pose --take "$TAKE" --body body.txt --frames 0 --output poses.tsv
    pc-actors --body body.txt --poses poses.tsv --output cast
    [[ $(listed cast) == "ANNA_2 anna" ]]
    refuses "--meshes needs them" pc-actors --body body.txt --poses poses.tsv --meshes mesh --output cast
}

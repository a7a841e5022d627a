#!/usr/bin/env bats
# character.glb, and the BVH with its skeleton. interop/character.bats opens them in other programs.
load common
load skeletons

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --partner --trousers --frames 0-3 --views 4 --size 200x150 --edge 0.04 \
        --give images,joints,template
    echo DETECT=off > "$TAKE/settings.txt"
}

# count PATTERN GLB: how often the JSON has it.
count() { head -c $((20 + $(od -An -tu4 -j 12 -N 4 "$2"))) "$2" | tail -c +21 | { grep -oE "$1" || :; } | wc -l; }

# perform [OPTION...]: body.txt from the joints on stdin, and a wild motion of it in poses.tsv.
perform() {
    pc-body --joints - --trust-sides "$@" --output body.txt
    "$BUILD/unit/playback" body.txt > poses.tsv
}

@test "a character stands in a T pose, stays on its floor, and is under 8 MB for a minute" { unit character; }

@test "each actor is a lit, textured character, in the joint file and in their own" {
    perfcap outdoor "$TAKE" out EXPORT=character,normals,bvh BVH_RIG=mixamo SUBDIVIDE=1
    [[ $(count '"skin":' out/character.glb) == 2 && $(count '"name":"mixamorig1?:' out/character.glb) == 54 ]]
    for own in out/actors/{anna,ben}/character.glb; do
        [[ $(count '"skin":|"TANGENT"|"baseColorTexture"|"normalTexture"' "$own") == 4 ]]
        [[ $(count '"name":"(mixamorig:|Root")' "$own") == 28 && $(count 'unlit|targets|JOINTS_1' "$own") == 0 ]]
        diff <(grep -aoE '"(mixamorig:\w*|Root)"' "$own" | tr -d '"') <(awk '/ROOT|JOINT/ { print $2 }' "${own%/*}/motion.bvh")
    done
    make -C out -q
}

@test "a character brings its texture, also from a run that stops early" {
    perfcap outdoor "$TAKE" out EXPORT=character TEXTURE=frame FRAMES=1-2 UNTIL=pose
    [[ $(count 'baseColorTexture|normalTexture|TANGENT' out/character.glb) == 1 ]]
}

@test "a human with more joints keeps Mixamo's bones" {
    crouching | perform
    printf '%s\n' 'joint tail pelvis 0 0.9 -0.2' 'sphere tail 0 0.9 -0.18 0.06' >> body.txt
    "$BUILD/unit/playback" body.txt > poses.tsv
    pc-character --body body.txt --poses poses.tsv --output a.glb
    [[ $(count 'mixamorig:|tail' a.glb) == 27 ]]
}

@test "mocap gets a plain human, and the BVH keeps its own names unless asked" {
    perfcap mocap "$TAKE" out EXPORT=character,bvh FRAMES=2 UP=-z
    [[ $(count '"skin":' out/character.glb) == 2 && $(count 'baseColorFactor|Texture' out/character.glb) == 1 ]]
    grep -q anna:l_elbow out/motion.bvh
    perfcap mocap "$TAKE" out EXPORT=bvh FRAMES=2 BVH_RIG=mixamo BVH_UNIT=cm
    below 80 "$(awk '$2 == "mixamorig1:Hips" { getline; getline; print $3 }' out/motion.bvh)"
    [[ ! -e out/character.glb ]]
}

@test "somersaults give finite angles, and the same bytes everywhere" {
    crouching $'\xff:' | perform
    pc-character --body body.txt --poses poses.tsv --output a.bvh
    finite a.bvh
    pc-character --body body.txt --poses poses.tsv --output a.glb
    pc-character --body body.txt --poses poses.tsv --threads 1 --simd off --output b.glb
    cmp a.glb b.glb
}

@test "what cannot be a character is refused with the reason" {
    refuses "character*skeleton" perfcap studio "$TAKE" out EXPORT=character
    reaching | perform --skeleton "$ROOT/examples/robot-arm.txt"
    refuses "body.txt*built-in human*'pelvis'" pc-character --body body.txt --poses poses.tsv --output a.glb
    refuses "a.fbx: writes .glb or .bvh" pc-character --body body.txt --poses poses.tsv --output a.fbx
    refuses "--texture needs --template" pc-character --body body.txt --poses poses.tsv --texture t.png --output a.glb
    [[ ! -e a.glb ]]
}

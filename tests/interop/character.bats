#!/usr/bin/env bats
# character.glb and its BVH, in the Khronos validator, three.js and Blender.
load ../common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --frames 0-23 --views 4 --size 160x120 --edge 0.04 --give video,template,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap outdoor "$TAKE" "$RESULT" EXPORT=character,albedo,normals,bvh BVH_RIG=mixamo FPS=30 UP=+y PLANT_FEET=off
}

# Blender, mended by the very words of the manual.
mended_blender() {
    blender --background --factory-startup --python-exit-code 1 \
        --python-expr "$(sed -n "/--python-expr 'import numpy/,/'\$/ { s/.*--python-expr//; s/^ *//; s/'//g; p }" \
            "$ROOT/man/perfcap-exports.5.md")" "$@"
}

retarget() { mended_blender --python "$ROOT/tests/players/retarget.py" -- "$1" 30 24; }

# worst_limb PLAYED: the most degrees between a limb of the other rig and the tracked one, in any frame.
worst_limb() {
    awk 'BEGIN { split("Arm shoulder elbow ForeArm elbow wrist Hand wrist hand UpLeg hip knee Leg knee ankle", w)
            for (i = 1; i in w; i += 3) { from[w[i]] = w[i + 1]; to[w[i]] = w[i + 2] } }
        NR == FNR { for (i = 3; i < 6; i++) at[$1, $2, i] = $i; next }
        $1 != "limb" { next }
        { side = $3 ~ /Left/ ? "l_" : "r_"; sub(/.*(Left|Right)/, "", $3) }
        $3 in from { dot = size = 0; seen++
            for (i = 3; i < 6; i++) { d = at[$2, side to[$3], i] - at[$2, side from[$3], i]; dot += d * $(i + 1); size += d * d }
            across = size - dot * dot; degrees = 57.3 * atan2(sqrt(across > 0 ? across : 0), dot)
            if (degrees > most) most = degrees }
        END { if (seen != 240) exit 1; printf "%.3f", most }' "$RESULT/joints.tsv" "$1"
}

@test "a character is valid, and three.js plays it on the floor" {
    node "$ROOT/build/players/play_glb.mjs" "$RESULT/character.glb" > played
    [[ $(head -n 1 played) == "frames 24 seconds 0.767 skinned true textured true shapes 0"* ]]
    finite played
    awk '$1 == "v" && $4 < low { low = $4 } $1 == "v" && $4 < 0.001 { touches++ } END { exit low < -1e-4 || !touches }' played
}

@test "Blender puts its motion on a rig of other proportions by the bones' names, and the limbs point as tracked" {
    retarget "$RESULT/character.glb" > played
    below "$(worst_limb played)" 1
    awk '$1 == "rest" { bones++; aimed += $6 < 0.1 } $1 == "low" { frames++; above += $3 > -1e-4 }
        END { exit bones != 28 || aimed != 28 || frames != 24 || above != 24 }' played
}

@test "the BVH has the same rest pose, and retargets alike" {
    retarget "$RESULT/character.glb" > character
    retarget "$RESULT/motion.bvh" > played
    below "$(worst_limb played)" 1
    awk '$1 != "rest" { next } NR == FNR { x[$2] = $3; y[$2] = $4; z[$2] = $5; next }
        { near += $2 in x && ($3 - x[$2]) ^ 2 + ($4 - y[$2]) ^ 2 + ($5 - z[$2]) ^ 2 < 1e-8 } END { exit near != 28 }' character played
}

@test "so does the FBX that Blender makes of it, as the manual has it for Unity" {
    mended_blender --python-expr "import bpy
for thing in list(bpy.data.objects): bpy.data.objects.remove(thing)
bpy.context.scene.render.fps = 30
bpy.ops.import_scene.gltf(filepath='$RESULT/character.glb')
bpy.ops.export_scene.fbx(filepath='character.fbx', add_leaf_bones=False, path_mode='COPY', embed_textures=True,
                         bake_anim_simplify_factor=0)"
    retarget character.fbx > played
    below "$(worst_limb played)" 1
}

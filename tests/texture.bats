#!/usr/bin/env bats
# Blended colours, atlases and textures.
load common

# The same performance before equal and unequal cameras.
setup_file() {
    export EVEN=$BATS_FILE_TMPDIR/even UNEVEN=$BATS_FILE_TMPDIR/uneven
    local film=(pc-synth --frames 20-25 --speed 4 --views 6 --size 400x300 --edge 0.02
        --give 'images,masks')
    "${film[@]}" --output "$EVEN"
    "${film[@]}" --output "$UNEVEN" --gains 0.2
}

# gap FRAME OPTION...: the mean difference, on the subject and in levels of 255, between what cam1
# filmed and what pc-render draws from out/mesh. It has no value if nothing was drawn.
gap() {
    local view=(--take "$EVEN" --only cam1 --frames "$1")
    pc-frames "${view[@]}" > filmed.ppm
    pc-render "${view[@]}" --input out/mesh --look mask > mask.pbm
    pc-render "${view[@]}" --input out/mesh --over pictures --opacity 1 "${@:2}" |
        pamarith -difference - filmed.ppm | pamsumm -mean -brief > mean
    pamsumm -mean -brief mask.pbm | awk -v mean="$(< mean)" 'mean > 0 { print mean / $1 }'
}

# paint TAKE OPTION...: from all but cam1, which is the witness.
paint() {
    pc-texture --take "$1" --only cam2,cam3,cam4,cam5,cam6 --input "$1/truth/mesh" \
        --meshes 'out/mesh/%06d.ply' "${@:2}"
}

@test "the blend keeps out the background, highlights and unequal gains" {
    unit blend
}

@test "baking keeps out the background, evens exposures, undoes sliding, and finds albedo and relief" {
    unit bake
}

@test "an atlas lies in the unit square without overlaps, on any mesh, and favours a face" {
    unit atlas
}

# The limits are a tenth above the gaps seen.
@test "a texture shows a camera that was left out what it filmed, whatever the others' gains" {
    paint "$EVEN" --output out/texture.png
    below "$(gap 3 --texture out/texture.png)" 9.2
    pc-compare --frames 0-5 --max-rms 0 "$EVEN/truth/mesh" out/mesh
    paint "$UNEVEN" --output out/texture.png
    below "$(gap 3 --texture out/texture.png)" 10.6
}

# Nothing on the actor is green. Taking each texel from its best view leaves about 600 that are.
@test "without masks, a yard's greenery stays off meshes that are centimetres wrong" {
    pc-synth --outdoor --grass 0.08 --plain --frames 20-27 --speed 4 --views 4 --size 400x300 \
        --edge 0.02 --drift 0.2 --coarse-error 0.03 --give images,coarse --output yard
    green() { pamtable | tr '|' '\n' | awk '$2 > 1.15 * $1 && $2 > 1.3 * $3 { n++ } END { print n + 0 }'; }
    below 5000 "$(pc-frames --take yard --only cam1 --frames 0 | green)"
    pc-texture --take yard --input yard/coarse --size 256 --output texture.ppm
    below "$(green < texture.ppm)" 10
}

@test "later frames paint what the first hides, and a texture a frame follows the light" {
    local behind=(pc-texture --take "$EVEN" --only cam4 --input "$EVEN/truth/mesh")
    "${behind[@]}" --meshes 'out/mesh/%06d.ply' --key-frames 1 --output first.png
    "${behind[@]}" --output several.tif
    below "$(gap 0 --texture several.tif)" "$(gap 0 --texture first.png)"
    paint "$EVEN" --output one.png
    paint "$EVEN" --per-frame --output 'out/each/%06d.png'
    below "$(gap 5 --texture out/each)" "$(gap 5 --texture one.png)"
}

@test "a recipe's albedo and normal map are on its texture's UVs, and go when they are not asked for" {
    mkdir take
    cp -r "$EVEN"/{calibration.txt,images} take
    cp -r "$EVEN/truth/mesh" take/coarse
    local run=(perfcap detail take out FRAMES=0-2 TEXTURE_SIZE=256)
    "${run[@]}" EXPORT=albedo,normals
    [[ $(listed out) == "albedo.png mesh normals.png texture.png work" ]]
    pc-texture --take take --input out/mesh --size 256 --albedo albedo.ppm --output /dev/null
    pngtopam out/albedo.png | cmp - <(pamtopnm albedo.ppm)
    run -1 cmp out/albedo.png out/texture.png

    # The normals point outwards, and not all the same way.
    pngtopam out/normals.png > normals.ppm
    below 240 "$(pamchannel 2 < normals.ppm | pamsumm -mean -brief)"
    below 140 "$(pamchannel 0 < normals.ppm | pamsumm -max -brief)"

    "${run[@]}" EXPORT=normals
    [[ $(listed out) == "mesh normals.png texture.png work" ]]
    refuses "EXPORT=albedo needs one texture for the take" "${run[@]}" EXPORT=albedo TEXTURE=frame
}

@test "the joints say which side of the head gets more texels" {
    local first=(pc-texture --take "$EVEN" --input "$EVEN/truth/mesh" --frames 0 --size 128)
    "${first[@]}" --joints "$EVEN/truth/joints.tsv" --output front.ppm
    sed 's/\tl_/\tR_/; s/\tr_/\tl_/; s/\tR_/\tr_/' "$EVEN/truth/joints.tsv" > mirrored.tsv
    "${first[@]}" --joints mirrored.tsv --output back.ppm
    run -1 cmp front.ppm back.ppm

    # With nobody in the table, the head is found by its shape.
    head -n 1 mirrored.tsv > nobody.tsv
    "${first[@]}" --joints nobody.tsv | cmp - <("${first[@]}")
}

@test "a template's UVs are kept, with v up, unless an atlas is asked for" {
    # A square before one camera, whose picture is red above and blue below.
    printf '%s\n' 'name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz' \
        'cam 64 64 50 50 31.5 31.5 0 0 0 0 0 0 0 0 0 0 0 0' > rig.txt
    pamcat -topbottom <(ppmmake red 64 32) <(ppmmake blue 64 32) > picture.ppm
    printf '%s\n' 'v -1 1 2' 'v 1 1 2' 'v 1 -1 2' 'v -1 -1 2' 'v 0 0 2' 'vt 0 0' 'vt 1 0' 'vt 1 1' \
        'vt 0 1' 'vt .5 .5' 'f 1/1 2/2 5/5' 'f 2/2 3/3 5/5' 'f 3/3 4/4 5/5' 'f 4/4 1/1 5/5' > square.obj
    local square=(pc-texture --cameras rig.txt --pictures picture.ppm --input square.obj --size 32)
    "${square[@]}" --meshes kept%d.ply > texture.ppm
    pc-split --input square.obj given%d.ply
    cmp given0.ply kept0.ply
    pamcut 8 6 16 6 texture.ppm | cmp - <(ppmmake red 16 6)
    pamcut 8 20 16 6 texture.ppm | cmp - <(ppmmake blue 16 6)
    "${square[@]}" --meshes new%d.ply --atlas > texture.ppm
    run -1 cmp given0.ply new0.ply
}

@test "colours and textures are the same bytes everywhere" {
    same_everywhere pc-colour --take "$UNEVEN" --input "$UNEVEN/truth/mesh" --frames 0
    pc-frames --take "$UNEVEN" --masks --output masks.tif
    same_everywhere pc-texture --take "$UNEVEN" --input "$UNEVEN/truth/mesh" --masks masks.tif \
        --meshes 'mesh/%06d.ply'
    mv plain.out texture.ppm
    for map in albedo normals; do
        same_everywhere pc-texture --take "$UNEVEN" --input "$UNEVEN/truth/mesh" --frames 0-1 \
            --size 128 --output /dev/null "--$map" -
    done
    same_everywhere pc-render --input mesh --frames 0 --size 200x200 --texture texture.ppm
}

@test "bad input is refused, and leaves no file" {
    local texture=(pc-texture --take "$EVEN" --meshes 'out/%06d.ply' --output out/texture.png)
    cp -r "$EVEN/truth/mesh" in
    pc-subdivide --input "$EVEN/truth/mesh" --frames 2 --levels 1 --output in/000002.ply
    refuses "in/000002.ply: frame 2: its triangles are not those of frame 0" "${texture[@]}" --input in
    refuses "the meshes end before frame 6" "${texture[@]}" --input "$EVEN/truth/mesh" --frames 4-6
    printf 'v 900 0 0\nv 901 0 0\nv 900 1 0\nf 1 2 3\n' > far.obj
    refuses "far.obj: frame 0: no camera sees the mesh" "${texture[@]}" --input far.obj
    printf 'v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n' > line.obj
    refuses "line.obj: frame 0: the mesh needs triangles with some area" "${texture[@]}" --input line.obj
    refuses "out/texture.png" "${texture[@]}" --input in --per-frame
    refuses "neither --per-frame nor --copy" "${texture[@]}" --input in --per-frame --albedo out/a.png
    refuses "missing.tsv" "${texture[@]}" --input in --joints missing.tsv
    [[ -z $(find out -type f) ]]

    refuses "missing.png: *" pc-render --input in --texture missing.png
    ppmmake red 4 4 > red.ppm
    refuses "in/000000.ply: frame 0: the mesh has no UVs" pc-render --input in --texture red.ppm
}

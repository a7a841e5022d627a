#!/usr/bin/env bats
# The values in a .usda. interop/usd.bats has OpenUSD read whole results.
load common
load usd

# has FILE LINE...: it has each line, but for the indentation.
has() {
    for line in "${@:2}"; do
        tr -d '\t' < "$1" | grep -Fx -- "$line" || { echo "lacks $line" && return 1; }
    done
}

@test "points are upright, and rounded within the tolerance to the fewest characters" {
    painted_flags
    pc-export --input triangles --polygons flag/000000.obj --up +z --fps 29.97 --output a.usda
    has a.usda 'timeCodesPerSecond = 29.97' 'startTimeCode =      0' 'endTimeCode =      1' \
        '1: [(0,0,0),(2,0,0),(2,11,.25),(0,1,-.0013)],' '1: [(0,0,-.0013),(2,11,.25)],' \
        'int[] faceVertexCounts = [4]' 'int[] faceVertexIndices = [0,1,2,3]' \
        'texCoord2f[] primvars:st = [(0,0),(1,0),(1,.5),(0,.5)]' 'normal3f[] normals.timeSamples = {'
    pc-export --input flag --frames 1 --tolerance 0.00001 --output b.usda
    has b.usda 'startTimeCode =      1' '1: [(0,-.00001,0),(1.99996,0,0),(2,-.25,11),(0,.00126,1)],'
}

@test "a long array is whole" {
    pc-synth --output take --shape sphere --frames 0 --views 1 --size 32x24 --edge 0.02 --give masks
    pc-export --input take/truth/mesh --output a.usda
    pc-split --input take/truth/mesh %d.obj
    sed -n '/points.timeSamples/{n;p}' a.usda | grep -o '([^)]*)' | tr '(,)' ' ' > points
    below 65536 "$(stat -c %s points)"
    grep '^v ' 0.obj | paste points - |
        awk 'NF < 7 || ($1 - $5) ^ 2 + ($2 - $6) ^ 2 + ($3 - $7) ^ 2 > 1e-8 { exit 1 }'
}

@test "pictures are named from the stage's folder, and one that is missing loses nothing" {
    painted_flags
    cp pictures/000000.png 'a@@@b.png'
    pc-export --input flag --texture pictures --output made/a.usda
    has made/a.usda '1: @../pictures/000001.png@,' 'rel material:binding = </performance/materials/unlit>'
    run -1 grep normals made/a.usda
    pc-export --input flag --albedo 'a@@@b.png' --normals pictures/000001.png --output b.usda
    has b.usda 'asset inputs:file = @@@./a\@@@b.png@@@' 'asset inputs:file = @./pictures/000001.png@' \
        'rel material:binding = </performance/materials/lit>'

    cp -r made before
    mv pictures/000001.png $'new\nline.png'
    refuses "000001.png" pc-export --input flag --texture pictures --output made/a.usda
    refuses "control character" pc-export --input flag --texture $'new\nline.png' --output made/a.usda
    refuses "must be a PNG" pc-export --input flag --texture flag/000000.obj --output made/a.usda
    refuses "only a .usda" pc-export --input flag --albedo 'a@@@b.png' --output made/a.glb
    diff -r before made
}

@test "each actor has a skeleton, each camera its lens, and names become distinct identifiers" {
    odd_names
    pc-export --body body.txt --poses poses.tsv --cameras calibration.txt --up +y --output a.usda
    [[ $(sed -nE 's/.*def (Camera|SkelRoot) (".*").*/\2/p' a.usda | xargs) == "Zo_ Zo__2 a_b_2 a_b _1st ____ a_b_3" ]]
    has a.usda 'custom uniform string perfcap:name = "é\"\\@"' 'custom uniform string perfcap:name = "Zoé"' \
        'uniform token[] joints = ["hip","hip/leg_1","hip/leg_1/leg_1_2"]' '7: "invisible",' '8: "inherited",'
    # From 3 radians to -3 is the short way round.
    has a.usda '7: [(1,2,3),(.07056,-.494996,0),(.07056,-.494996,0)],' \
        '7: [(.070737,0,0,.997495),(1,0,0,0),(.070737,0,0,-.997495)],' \
        '8: [(-.070737,0,0,.997495),(1,0,0,0),(-.070737,0,0,-.997495)],'
    has a.usda 'float focalLength = 0.45' 'float horizontalAperture = 0.36' 'float verticalAperture = 0.144' \
        'float horizontalApertureOffset = -0.018' 'float verticalApertureOffset = -0.0072' \
        'double3 xformOp:translate = (-1,2,3)' 'quatf xformOp:orient = (1,0,0,0)'
}

@test "a recipe writes a stage on request, and one for each actor" {
    pc-synth --output take --partner --trousers --frames 0-2 --views 4 --size 160x120 --edge 0.04 --give images,joints
    perfcap mocap take out DETECT=off FRAMES=0-1 EXPORT=usd
    [[ $(grep -c 'def Skeleton' out/performance.usda) == 2 && $(grep -c 'def Camera' out/performance.usda) == 4 ]]
    [[ $(grep -c 'def Skeleton' out/actors/ben/performance.usda) == 1 ]]
    make -C out -q
}

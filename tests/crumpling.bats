#!/usr/bin/env bats
# Folds and self-intersections: measuring, reporting and resisting them.
load common

@test "dihedral angles have their gradient, and every intersection is found" { unit crumpling; }

@test "untangling parts limbs, opens folds and keeps joints thick, and leaves the rest" { unit untangle; }

# sheet FILE ANGLE HEIGHT: two triangles at an angle in degrees, and an upright one whose tip is at that height.
sheet() {
    awk -v angle="$2" -v tip="$3" 'BEGIN {
        angle *= atan2(1, 0) / 90
        print "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0", -cos(angle), -sin(angle)
        print "v 0.2 0.6", tip "\nv 0.1 0.6 1\nv 0.3 0.6 1\nv 5 0 0\nv 6 0 0\nv 5 1 0"
        print "f 1 2 3\nf 2 1 4\nf 5 6 7\nf 8 9 10" }' > "$1"
}

@test "pc-info adds the two figures when asked, after the other columns" {
    sheet sound.obj 80 0
    sheet crumpled.obj 100 -0.01
    [[ $(pc-info --crumpling sound.obj | cut -f 14- | xargs) == 'holds folded_pct crossing_pct xyz 0 0' ]]
    [[ $(pc-info --crumpling crumpled.obj | sed 1d | cut -f 15- | xargs) == '100 50' ]]
    cmp <(pc-info crumpled.obj) <(pc-info --crumpling crumpled.obj | cut -f -14)
}

@test "a report has each frame's figures, and warns of the frames that are crumpled" {
    mkdir meshes
    for frame in 0 1 2 3; do sheet "meshes/00000$frame.obj" 80 0.1; done
    pc-report --input meshes --output sound.html
    grep -qF '"doubts":[]' sound.html

    sheet meshes/000001.obj 100 0.1
    sheet meshes/000002.obj 100 -0.1
    pc-report --input meshes --output crumpled.html
    grep -qF '"folded":{"limit":500,"values":[0,100000,100000,0]},"crossing":{"limit":1500,"values":[0,0,50000,0]}' crumpled.html
    grep -q '"Frames 1 to 2: the mesh is crumpled[^"]*2 of the 4 frames[^"]*","frame":1,' crumpled.html
    grep -q '"Frame 2: the mesh passes through itself[^"]*50.00% of its triangles[^"]*","frame":2,' crumpled.html
}

#!/usr/bin/env bats
load common

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    pc-synth --output take --frames 0-1 --views 8 --size 320x240 --ball --give masks,scans
    pc-synth --output dots --frames 0 --views 4 --size 64x48 --shape sphere --give points
    pc-frames --take take --masks | pc-hull --cameras take/calibration.txt --output hulls.ply
}

@test "the closest point agrees with an exhaustive search" {
    unit nearest
}

@test "templates are even and manifold, keep thin parts and pieces, and mend flawed scans" {
    unit remesh
}

@test "a template lies on the hull of the frame asked for" {
    pc-remesh --input "$BATS_FILE_TMPDIR/hulls.ply" --frames 1 --output template.ply
    grep -aqx 'comment frame 1' template.ply
    # Seen: 0.9 mm, from flat triangles on a curved hull.
    pc-compare --max-surface 0.0012 "$BATS_FILE_TMPDIR/hulls.ply" template.ply
}

@test "adaptive edges keep more of the shape than as many even ones" {
    local hulls=$BATS_FILE_TMPDIR/hulls.ply
    count() { pc-info "$1" | awk 'NR == 2 { print $2 }'; }
    pc-remesh --input "$hulls" --edge 0.03 --adaptive --output adaptive.ply
    pc-remesh --input "$hulls" --edge 0.03 --output even.ply
    pc-remesh --input "$hulls" --output same.ply \
        --edge "$(awk "BEGIN { print 0.03 * sqrt($(count even.ply) / $(count adaptive.ply)) }")"
    below "$(figure surface --frames 0 "$hulls" adaptive.ply)" "$(figure surface --frames 0 "$hulls" same.ply)"
}

@test "oriented points give a template" {
    # Seen: 0.42 mm and 1.3 degrees, from points with 2 mm of noise.
    pc-remesh --input "$BATS_FILE_TMPDIR/dots/scans" |
        pc-compare --max-surface 0.0006 --max-angle 2 "$BATS_FILE_TMPDIR/dots/truth/mesh" -
}

@test "a template is the same on any machine" {
    same_everywhere pc-remesh --input "$BATS_FILE_TMPDIR/take/scans" --edge 0.03
}

@test "pc-remesh refuses what holds no surface, and edges too short to make" {
    printf 'v 0 0 0\nv 1 0 0\nv 2 0 0\n' > points.obj
    refuses 'points.obj: frame 0: *neither triangles nor normals' \
        pc-remesh --input points.obj --output out.ply
    { cat points.obj; echo 'f 1 2 3'; } > line.obj
    refuses 'line.obj: frame 0: *no surface' pc-remesh --input line.obj --output out.ply
    printf 'v 1e6 0 0\nv 1e6 1 0\nv 1e6 0 1\nf 1 2 3\n' > far.obj
    refuses 'far.obj: frame 0: *lost in rounding' \
        pc-remesh --input far.obj --edge 0.01 --output out.ply
    refuses 'hulls.ply: frame 0: edges of 1e-05 m' \
        pc-remesh --input "$BATS_FILE_TMPDIR/hulls.ply" --edge 0.00001 --output out.ply
    [ ! -e out.ply ]
}

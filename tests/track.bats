load common

# The limits stand about a tenth above the errors seen.
setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --give images,masks,template,points --frames 0-15 --ball --size 400x300 --edge 0.02
    pc-frames --take "$TAKE" --masks --crop --output "$TAKE/masks.tif"
    pc-hull --cameras "$TAKE/calibration.txt" --input "$TAKE/masks.tif" --output "$TAKE/hull.ply"
    track --input "$TAKE/hull.ply" --output "$TAKE/tracked.ply"
}

hull() { pc-hull --cameras "$TAKE/calibration.txt" "$@"; }
track() { pc-track --template "$TAKE/template.ply" "$@"; }
fit() { pc-fit --cameras "$TAKE/calibration.txt" --masks "$TAKE/masks.tif" "$@"; }

# error FIGURE RESULT [FRAMES]; tracks FIGURE LIMIT RESULT [FRAMES]
error() { figure "$1" --frames "${3:-0-15}" "$TAKE/truth/mesh" "$2"; }
tracks() { follows "$1" "$2" "${4:-0-15}" "$TAKE/truth/mesh" 0 "$3"; }

@test "marching cubes gives closed manifolds, on noise too" {
    unit isosurface
}

@test "a hull honours the lens, the pictures' edges and the majority" {
    unit hull
}

@test "the tracker's gradient agrees with finite differences, and its step with Gauss-Newton" {
    unit track
}

@test "the displacement field comes to rest at its least energy" {
    unit displacement_field
}

@test "contours are found for every camera, and their distances to a mask" { unit contours; }

@test "the hull lies on the true surface, closed, with the ball apart" {
    below "$(error surface "$TAKE/hull.ply")" 0.0063
    pc-info "$TAKE/hull.ply" | awk 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
        $column["pieces"] > 1 && $column["closed"] == "yes" { sound++ } END { exit sound != 16 }'
}

@test "coarse hulls track as well, but the origin and a small subject stay fine" {
    hull --input "$TAKE/masks.tif" --voxel 0.012 --output fine.ply
    hull --input "$TAKE/masks.tif" --voxel 0.012 --coarse --origin 2 --output coarse.ply
    below "$(stat -c %s coarse.ply)" "0.5 * $(stat -c %s fine.ply)"
    track --input coarse.ply | tracks surface 0.005 -
    pc-split --input fine.ply --frames 2 'fine%d.ply'
    pc-split --input coarse.ply --frames 2 'coarse%d.ply'
    cmp fine2.ply coarse2.ply
    hull --input "$TAKE/masks.tif" --voxel 0.03 --frames 0 --output small.ply
    hull --input "$TAKE/masks.tif" --voxel 0.03 --frames 0 --coarse | cmp - small.ply
}

@test "hull, track and fit give the same bytes everywhere" {
    same_everywhere hull --input "$TAKE/masks.tif" --frames 0-1
    same_everywhere track --input "$TAKE/hull.ply" --frames 0-2
    same_everywhere track --input "$TAKE/hull.ply" --frames 0-1 --method paper
    same_everywhere fit --input "$TAKE/tracked.ply" --frames 0-2
}

@test "a pipe gives the same bytes as files" {
    pc-frames --take "$TAKE" --masks | hull | track | cmp - "$TAKE/tracked.ply"
}

@test "the tracker follows a figure and a ball, by either method" {
    tracks surface 0.005 "$TAKE/tracked.ply"
    below "$(error stretch "$TAKE/tracked.ply")" 1.7
    track --input "$TAKE/hull.ply" --method paper | tracks surface 0.006 -
}

@test "the tracker follows oriented points" {
    track --input "$TAKE/scans" | tracks surface 0.0026 -
}

@test "colour stops the sliding, and carries across chunks" {
    pc-colour --take "$TAKE" --input "$TAKE/hull.ply" --output coloured.ply
    track --input coloured.ply --output whole.ply
    limit="0.8 * $(error mean "$TAKE/tracked.ply")"
    tracks mean "$limit" whole.ply
    { track --input coloured.ply --frames 0-6 --save state && track --input coloured.ply --frames 7- --resume state; } | cmp - whole.ply
    track --input coloured.ply --frames 0-15 --chunk 7 --output 'chunk%02d.ply' --save 'state%02d'
    cat chunk{00,07,14}.ply | cmp - whole.ply
    cmp state00 state
    head -c -9 state > short
    refuses "short: cut short in the state" track --input coloured.ply --resume short
    refuses "state: *another subject" track --input coloured.ply --resume state --patch-radius 0.2
    refuses "frame 9 does not follow frame 6" track --input coloured.ply --frames 9- --resume state
    track --input coloured.ply --frames 0 --rough --save rough --output /dev/null
    track --input coloured.ply --frames 1- --resume rough --output resumed.ply
    below "$(error mean resumed.ply 1-15)" "$limit"
}

@test "a ball is found again after a jump that matching cannot bridge" {
    pc-split --input "$TAKE/hull.ply" 'hull/%d.ply'
    mkdir jump; cp hull/0.ply jump/6.ply; cp hull/7.ply jump/7.ply
    track --input jump | pc-split 'default/%d.ply'
    track --input jump --method paper | pc-split 'paper/%d.ply'
    tracks hausdorff 0.05 default 7
    below 0.2 "$(error hausdorff paper 7)"
}

@test "a subject that has stood still is followed when it leaps, whole or in chunks" {
    pc-split --input "$TAKE/hull.ply" 'hull/%d.ply'
    mkdir input
    for frame in {0..6}; do cp hull/0.ply "input/$frame.ply"; done
    cp hull/7.ply input/7.ply
    track --input input --output whole.ply
    tracks hausdorff 0.05 whole.ply 7
    { track --input input --frames 0-5 --save state && track --input input --frames 6- --resume state; } | cmp - whole.ply
}

@test "a piece that vanishes stays where it was last seen" {
    pc-split --input "$TAKE/hull.ply" 'hull/%d.ply'
    pc-remesh --input hull/7.ply --speck 0.5 --output no-ball.ply
    mkdir input; cp hull/0.ply input/6.ply; cp hull/7.ply input/7.ply
    for frame in 8 9 10 11; do cp no-ball.ply "input/$frame.ply"; done
    track --input input | pc-split 'out/%d.ply'
    tracks hausdorff 0.05 out 7
    mkdir later; cp out/11.ply later/7.ply
    pc-compare --frames 7 --max-distance 0.1 out later
}

@test "a limb that the hull lacks keeps its shape, and is found when it returns" {
    pc-synth --output spoilt --give masks --frames 0-15 --ball --size 400x300 --edge 0.02 --drop-limb cam1,cam3
    {
        hull --input "$TAKE/masks.tif" --frames 0-2
        pc-frames --take spoilt --masks --frames 3-9 | hull
        hull --input "$TAKE/masks.tif" --frames 10-
    } | track --output tracked.ply
    below "$(error stretch tracked.ply)" 1.7
    tracks hausdorff 0.046 tracked.ply 14-15
}

@test "fitting halves the wrong pixels without adding jitter, whole or in chunks" {
    fit --input "$TAKE/tracked.ply" --output fitted.ply
    wrong() { figure wrong --frames 0-15 --cameras "$TAKE/calibration.txt" "$TAKE/truth/masks" "$1"; }
    below "$(wrong fitted.ply)" "0.5 * $(wrong "$TAKE/tracked.ply")"
    below "$(error surface fitted.ply)" "0.7 * $(error surface "$TAKE/tracked.ply")"
    below "$(error jitter fitted.ply)" "1.02 * $(error jitter "$TAKE/tracked.ply")"
    { fit --input "$TAKE/tracked.ply" --frames 0-6 --context 0-8 && fit --input "$TAKE/tracked.ply" --frames 7-15 --context 5-15; } | cmp - fitted.ply
}

@test "bad input gets one line and no output" {
    for _ in {1..8}; do pbmmake -black 400 300; done > blank.pbm
    for _ in {1..8}; do pbmmake -white 400 300; done > full.pbm
    refuses "blank.pbm: frame 0: the masks show no subject" hull --input blank.pbm --output out
    refuses "full.pbm: frame 0: *inverted?" hull --input full.pbm --output out
    pc-frames --take "$TAKE" --masks --only cam1,cam2 > two.pbm
    refuses "two.pbm: frame 0 has 2 views, the rig has 8: camera * is missing" hull --input two.pbm --output out
    refuses "a hull needs 2 cameras" hull --only cam1 --input two.pbm --output out

    printf 'v 0 0 0\nv 900 0 0\nv 0 900 0\n' > points.obj
    { cat points.obj && echo f 1 2 3; } > huge.obj
    refuses "points.obj: a template needs triangles" pc-track --template points.obj --input "$TAKE/hull.ply" --output out
    refuses "huge.obj: frame 0: the template is *check its unit" pc-track --template huge.obj --input "$TAKE/hull.ply" --output out
    tetrahedron 1 132 | grep ^v > near.obj
    refuses "near.obj: frame 0: points need normals" track --input near.obj --output out
    refuses "hull.ply: frame 1: the triangles differ" fit --input "$TAKE/hull.ply" --output out
    [ ! -e out ]
}

@test "a template of quads that is inside out keeps them" {
    printf 'v %s\n' {0,1}' '{0,1}' '{0,1} | tee inside.obj > sound.obj
    printf 'f %s %s %s %s\n' 1 2 4 3 5 7 8 6 1 5 6 2 3 4 8 7 1 3 7 5 2 6 8 4 | tee -a sound.obj |
        awk '{ print "f", $2, $5, $4, $3 }' >> inside.obj
    for name in sound inside; do
        pc-track --template $name.obj --input sound.obj | pc-split --polygons $name.obj $name%d.obj
        diff <(grep ^f sound.obj) <(grep ^f ${name}0.obj)
    done
}

@test "a template or a scan that is inside out, wholly or in part, tracks as a sound one does" {
    tetrahedron 1 132 124 234 314 > sound.obj
    tetrahedron 1 123 142 243 341 > inside.obj
    tetrahedron 1 123 124 243 314 > mixed.obj
    tetrahedron 1.05 132 124 234 314 > scan.obj
    tetrahedron 1.05 123 142 243 341 > inside-scan.obj
    pc-track --template sound.obj --input scan.obj --output sound.ply
    below 0.68 "$(pc-info sound.ply | awk 'NR == 2 { print $7 }')" # it grew from 2/3
    pc-track --template inside.obj --input scan.obj | cmp sound.ply -
    pc-track --template mixed.obj --input scan.obj | cmp sound.ply -
    pc-track --template sound.obj --input inside-scan.obj | cmp sound.ply -
    for name in sound mixed; do
        { printf 'vt %s\n' '0 0' '1 0' '0 1' '1 1' && sed -E '/^f/s,[1-4],&/&,g' $name.obj; } > uv.obj
        pc-track --template uv.obj --input scan.obj --output $name-uv.ply
    done
    grep -aq texcoord sound-uv.ply
    cmp sound-uv.ply mixed-uv.ply
}

#!/usr/bin/env bats
load common

# square FRAME SIDE HEIGHT: a level square, as a PLY record.
square() {
    printf '%s\n' ply 'format ascii 1.0' "comment frame $1" 'element vertex 4' \
        'property float '{x,y,z} 'element face 2' 'property list uchar int vertex_indices' \
        end_header "0 0 $3" "$2 0 $3" "$2 $2 $3" "0 $2 $3" '3 0 1 2' '3 0 2 3'
}

# mask FRAME CAMERA PIXELS: a row of four grey pixels, from a text of 0 and 1.
mask() {
    printf 'P5\n# frame %s camera %s\n4 1\n255\n' "$1" "$2"
    printf %s "$3" | tr 01 '\000\377'
}

# has FIGURE VALUE: the summary in $output says so.
has() {
    grep -qxF "$1"$'\t'"$2" <<< "$output"
}

@test "distances and jitter have their known values" {
    for frame in 0 1 2 3; do square $frame 1 0; done > truth.ply
    { square 1 1 0.25; square 2 1 0.5; square 3 1 0; } > result.ply
    run -0 pc-compare truth.ply result.ply
    has mean 0.25
    has rms 0.322749
    has max 0.5
    has surface 0.25
    has hausdorff 0.5
    has angle 0
    has stretch 0
    has jitter 0.75
    run -0 pc-compare --table --frames 2 truth.ply - < result.ply
    [[ ${#lines[@]} == 2 && ${lines[0]} == $'frame\tmean\trms\t'* && ${lines[1]} == $'2\t0.5\t'*nan ]]
}

@test "the two ways between surfaces differ, and stretch is since the first frame" {
    { square 0 1 0; square 1 1 0; } > truth.ply
    { square 0 1 0; square 1 0.5 0; } > result.ply
    run -0 pc-compare truth.ply result.ply
    has to_truth 0
    has from_truth 0.201184
    has stretch 25
}

@test "meshes of different triangles correspond only if told so" {
    square 0 1 0 > truth.ply
    square 0 1 0.5 | pc-subdivide --levels 1 > finer.ply
    pc-compare --max-surface 0.8 truth.ply finer.ply
    refuses 'rms has a limit, but cannot be measured' pc-compare --max-rms 1 truth.ply finer.ply
    pc-compare --in-order --max-rms 1 truth.ply finer.ply
    refuses 'truth.ply: frame 0 has 4 vertices, and needs at least 9' \
        pc-compare --in-order finer.ply truth.ply
}

@test "masks are matched by frame and camera" {
    { mask 0 a 1111; mask 0 b 1111; mask 1 a 1000; mask 1 b 1100; } > truth.pgm
    mask 1 b 0111 > result.pgm
    run -0 pc-compare --table truth.pgm result.pgm
    [ "$output" = $'frame\tcamera\tf1\twrong\n1\tb\t0.4\t150' ]
    refuses 'f1 is 0.4, below the limit of 0.5' pc-compare --min-f1 0.5 truth.pgm result.pgm
    refuses 'result.pgm: frame 0 of camera a is not in it' pc-compare result.pgm truth.pgm
}

@test "true meshes fill the true masks, and those of another moment do not" {
    pc-synth --output now --frames 0-1 --views 3 --size 320x240 --give masks
    pc-synth --output later --frames 30-31 --views 3 --size 320x240 --give none
    local compare=(pc-compare --cameras now/calibration.txt --min-worst-f1 0.99)
    "${compare[@]}" now/masks now/truth/mesh
    pc-frames --take now --masks | "${compare[@]}" --only cam2 - now/truth/mesh
    refuses 'worst_f1 is *, below the limit' "${compare[@]}" now/masks later/truth/mesh
    refuses 'needs --cameras' pc-compare now/masks/cam1.tif now/truth/mesh
    rm now/masks/cam2.tif
    refuses 'now/masks: camera cam2 is missing' "${compare[@]}" now/masks now/truth/mesh
}

@test "a missed limit keeps the figures, and a missing frame does not" {
    square 0 1 0 > truth.ply
    square 0 1 0.5 > result.ply
    refuses 'rms is 0.5, above the limit of 0.25' \
        pc-compare --max-rms 0.25 --output figures.tsv truth.ply result.ply
    [ -s figures.tsv ]
    square 1 1 0 >> result.ply
    refuses 'truth.ply: *frame 1' pc-compare --output none.tsv truth.ply result.ply
    [ ! -e none.tsv ]
}

@test "joints are matched by frame and name, and held to limits" {
    printf 'frame\tjoint\tx\ty\tz\n' > truth.tsv
    printf '%s\t%s\t0\t0\t0\n' 0 a 0 b 1 a 1 b 2 a 2 b >> truth.tsv
    printf '%s\n' 'frame joint x y z confidence' '1 b 3 4 0 1' '1 extra 9 9 9 1' '1 a 0 0 1 0.5' \
        '2 a 0 0 0 1' '2 b 0 2 0 1' > result.tsv
    [[ $(figure mean truth.tsv result.tsv) == 2 && $(figure max truth.tsv - < result.tsv) == 5 ]]
    [[ $(pc-compare --table truth.tsv result.tsv | cut -f 1,2,5 | xargs) == "frame mean max 1 3 5 2 1 2" ]]
    pc-compare --max-mean 2.1 --max-p95 5 truth.tsv result.tsv
    refuses "p95 is *, above the limit of 1.9" pc-compare --max-p95 1.9 truth.tsv result.tsv
    refuses "result.tsv: there are no joints for frame 0" pc-compare result.tsv truth.tsv
    refuses "truth.tsv: frame 1 has no extra" pc-compare --frames 1-2 result.tsv truth.tsv
    refuses "result.tsv: *frame 3" pc-compare --frames 1-3 truth.tsv result.tsv
    echo '2 c 0 nan 0 1' >> result.tsv
    refuses "result.tsv: line 7: y wants a number, not 'nan'" pc-compare truth.tsv result.tsv
}

@test "within --frames, the result may lack no frame or camera" {
    for frame in 0 1 2; do square $frame 1 0; done > truth.ply
    { square 0 1 0; square 2 1 0; } > gap.ply
    pc-compare truth.ply gap.ply
    pc-compare --frames 0-2 gap.ply gap.ply
    refuses 'gap.ply: frame 1 is not in it' pc-compare --frames 0-2 truth.ply gap.ply
    refuses 'gap.ply: frame 1 is not in it' pc-compare --frames 1-2 truth.ply gap.ply
    refuses 'gap.ply: frame 1 is not in it' pc-compare --frames 0-2 gap.ply truth.ply

    printf '%s\n' 'frame joint x y z' {0,1,2}' a 0 0 0' > truth.tsv
    grep -v ^1 truth.tsv > gap.tsv
    refuses 'gap.tsv: frame 1 is not in it' pc-compare --frames 0-2 truth.tsv gap.tsv

    for frame in 0 1 2; do mask $frame a 1100; mask $frame b 1100; done > truth.pgm
    for frame in 0 1 2; do mask $frame a 1100; done > one.pgm
    pc-compare --frames 0-2 truth.pgm one.pgm
    { mask 0 a 1100; mask 2 a 1100; } > gap.pgm
    refuses 'gap.pgm: frame 1 is not in it' pc-compare --frames 0-2 truth.pgm gap.pgm
    { mask 0 a 1100; mask 0 b 1100; mask 1 b 1100; } > short.pgm
    refuses 'short.pgm: frame 1 has 1 masks' pc-compare --frames 0-1 truth.pgm short.pgm
}

@test "a distance that overflows is beyond any limit" {
    for frame in 0 1 2; do square $frame 1 0; done > truth.ply
    { square 0 1 0; square 1 1e30 0; square 2 1 0; } > result.ply
    refuses 'surface is inf, above the limit' pc-compare --max-surface 0.1 truth.ply result.ply
}

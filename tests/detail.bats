load common

# The default refinement. Limits stand about a tenth above the errors seen.
setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film "$TAKE" --give images,coarse,masks --frames 0-4 --gains 0.2 --drift 0.1
}

# A patterned sphere whose coarse meshes lack its bumps.
film() {
    pc-synth --output "$1" --give images,coarse --frames 0 --shape sphere --relief 0.02 \
        --size 320x240 --edge 0.025 "${@:2}"
}

refine() { pc-refine --take "$1" --input "$1/coarse" "${@:2}"; }

# error NAME TAKE OPTION...: one of pc-compare's figures, after refining.
error() { refine "${@:2}" --output refined.ply && figure "$1" "$2/truth/mesh" refined.ply; }

@test "gains, gradients, the solver, coarsening, the light and the temporal filter are right" {
    unit photo
}

@test "it far outdoes the paper under unequal cameras and changing light" {
    limit="0.38 * $(error surface "$TAKE" --method paper)"
    refine "$TAKE" | improves surface "$limit" 0-4 "$TAKE/truth/mesh" "$TAKE/coarse" -
}

@test "a coarse mesh 3 cm off is caught" {
    film take --coarse-error 0.03
    below 0.012 "$(figure surface take/truth/mesh take/coarse)"
    refine take | improves surface 0.0033 0 take/truth/mesh take/coarse -
}

# A pixel is 6.6 mm.
@test "a surface that is right stays within a quarter of a pixel, with a pattern or without" {
    film patterned --relief 0
    film plain --relief 0 --plain
    below "$(error surface patterned)" 0.001
    below "$(error surface plain)" 0.0015
}

@test "blank pictures move nothing" {
    for _ in {1..8}; do ppmmake gray 320 240; done |
        refine "$TAKE" --pictures - --frames 0 | pc-compare --frames 0 --max-distance 0 "$TAKE/coarse" -
}

@test "shading finds folds on plain cloth, and masks help there too" {
    film take --plain --give images,coarse,masks
    below "$(error angle take)" "0.9 * $(error angle take --shading 0)"
    pc-frames --take take --masks --output masks.tif
    below "$(error surface take --masks masks.tif)" "$(error surface take)"
}

@test "the reference's pattern takes back a slide" {
    film take --frames 0-2 --slide 0.02
    below "$(error mean take --sliding 1)" "0.66 * $(error mean take)"
}

@test "smoothing over time lessens the jitter" {
    below "$(error jitter "$TAKE")" "0.5 * $(error jitter "$TAKE" --smoothing 0)"
}

@test "subdivision keeps the given vertices first, and refined" {
    film take --edge 0.04
    refine take --subdivide 2 --output fine.ply
    [ "$(pc-info fine.ply | awk 'NR == 2 { print $3 }')" = $((16 * $(pc-info take/coarse | awk 'NR == 2 { print $3 }'))) ]
    improves mean 0.002 0 take/truth/mesh take/coarse fine.ply --in-order
}

@test "the same bytes everywhere, whole or in chunks" {
    same_everywhere refine "$TAKE" --frames 0-1 --subdivide 1 --sliding 1
    { refine "$TAKE" --frames 0-2 --context 0-4 && refine "$TAKE" --frames 3-4 --context 1-4; } |
        cmp - <(refine "$TAKE")
}

# Edges are under two pixels, so every step is on a coarsened mesh. Seen: 1.3 mm.
@test "a mesh finer than the pictures is refined as well, and chunks still agree" {
    film take --frames 0-1 --edge 0.012
    refine take --smoothing 0 --output whole.ply
    { refine take --smoothing 0 --frames 0 && refine take --smoothing 0 --frames 1; } | cmp whole.ply -
    refine take | improves surface 0.0014 0-1 take/truth/mesh take/coarse -
}

@test "only the region moves" {
    seq 3700 3739 > region.txt
    refine "$TAKE" --frames 0 --region region.txt --subdivide 1 --sliding 1 --output out.ply
    pc-compare --frames 0 --in-order --max-p99 0 "$TAKE/coarse" out.ply
    below 0.001 "$(figure max --frames 0 --in-order "$TAKE/coarse" out.ply)"
}

@test "an open, non-manifold mesh in pieces is refined, and stays finite" {
    printf '%s\n' 'v 0 1 0' 'v 0.3 1 0' 'v 0 1.3 0' 'v 0 1 0.3' 'v 0 0.7 0' 'v 1 1 1' 'v 1 1 1' 'v 1 1 1.1' 'v 9 9 9' \
        'f 1 2 3' 'f 1 2 4' 'f 1 2 5' 'f 6 7 8' 'f 1 1 2' > rag.obj
    pc-refine --take "$TAKE" --input rag.obj --frames 0 --subdivide 2 --sliding 1 |
        pc-compare --in-order --max-distance 0.1 rag.obj -
}

@test "triangles that share no vertices are refined as the mesh that they make up" {
    pc-info "$TAKE/coarse/000000.ply" | awk 'NR == 2 { print $2, $3 }' > counts
    read -r vertices triangles < counts
    tail -c $((12 * vertices + 13 * triangles)) "$TAKE/coarse/000000.ply" > body
    head -c $((12 * vertices)) body | od -An -v -w12 -tf4 > positions
    tail -c $((13 * triangles)) body | od -An -v -w13 -tu1 |
        awk 'NR == FNR { at[NR - 1] = $0; next }
            { for (c = 0; c < 3; c++) print "v", at[$(2 + 4 * c) + 256 * $(3 + 4 * c)]; print "f -3 -2 -1" }' \
            positions - > soup.obj
    refine "$TAKE" --frames 0 --subdivide 1 --output whole.ply
    pc-refine --take "$TAKE" --input soup.obj --frames 0 --subdivide 1 |
        improves surface 0.00015 0 whole.ply soup.obj -
}

@test "a mesh in the wrong unit is refused in any frame" {
    mkdir coarse
    printf 'v 0 0.9 0\nv 0.3 0.9 0\nv 0 1.2 0\nf 1 2 3\n' > coarse/0.obj
    printf 'v 0 900 0\nv 300 900 0\nv 0 1200 0\nf 1 2 3\n' > coarse/1.obj
    refuses "1.obj: frame 1: *metres" pc-refine --take "$TAKE" --input coarse --frames 0-1
}

@test "an option of the other method is refused" {
    refuses "--sigma belongs to --method paper" refine "$TAKE" --sigma 0.01
    refuses "--normalised belongs to --method paper" refine "$TAKE" --no-normalised
    refuses "--shading belongs to --method default" refine "$TAKE" --method paper --shading=2
}

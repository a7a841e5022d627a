load common

# A patterned sphere whose coarse meshes lack its bumps, and are 5.0 mm from it on average.
setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --give images,coarse,masks --frames 0-3 --shape sphere \
        --relief 0.02 --size 320x240 --edge 0.025
}

refine() {
    pc-refine --method paper --take "$TAKE" --input "$TAKE/coarse" "$@"
}

@test "subdivision carries colours, UVs and regions, on a mesh that is not a manifold" {
    unit subdivide
}

@test "colour distances, overlaps and quadtree bins are right" {
    unit gauss
}

@test "conditioned ascent reaches the top before plain ascent" {
    unit ascent
}

@test "the energy agrees with the paper's sums, and its gradient with finite differences" {
    unit refine
}

@test "subdivide keeps the surface and the given vertices" {
    pc-subdivide --input "$TAKE/coarse" --frames 1 --levels 2 --output fine.ply
    pc-compare --frames 1 --in-order --max-distance 0 --max-hausdorff 1e-6 "$TAKE/coarse" fine.ply
    triangles() { pc-info "$1" | awk 'NR == 2 { print $3 }'; }
    [ "$(triangles fine.ply)" = $((16 * $(triangles "$TAKE/coarse/000001.ply"))) ]
}

@test "quadtree fuses what is of one colour" {
    printf 'P5 4 4 255\n\0\0\0\377\0\0\0\0\0\0\377\377\0\0\377\377' > picture.pgm
    pc-quadtree --input picture.pgm | cut -f3-6 | tr '\t\n' ' ,' > found
    [ "$(< found)" = "x y sigma red,2 0 0.5 0,3 0 0.5 255,2 1 0.5 0,3 1 0.5 0,0.5 0.5 1 0,0.5 2.5 1 0,2.5 2.5 1 255," ]
    [ "$(pc-quadtree --input picture.pgm --fuse 2 | tail -n +2 | cut -f3-6 | xargs)" = "1.5 1.5 2 80" ]
    [ "$(pc-quadtree --input picture.pgm --depth 1 --fuse 0 | wc -l)" = 5 ]
}

# Seen: 3.8 mm, and 3.4 with true colours.
@test "the paper's method brings the coarse meshes nearer to the truth, and true colours nearer still" {
    refine --output refined.ply
    improves surface 0.0044 0-3 "$TAKE/truth/mesh" "$TAKE/coarse" refined.ply
    pc-colour --method paper --take "$TAKE" --input "$TAKE/truth/mesh" --frames 0 --output reference.ply
    refine --reference reference.ply | improves surface 0.00365 0-3 "$TAKE/truth/mesh" refined.ply -
}

@test "colour and refine give the same bytes everywhere" {
    same_everywhere refine --frames 0-2 --iterations 10
    same_everywhere pc-colour --take "$TAKE" --input "$TAKE/coarse" --frames 0-1
}

@test "a pipe of pictures and a reference from pc-colour give the same bytes as the take alone" {
    refine --frames 0 --subdivide 1 --iterations 5 --output direct.ply
    pc-subdivide --input "$TAKE/coarse" --frames 0 |
        pc-colour --method paper --take "$TAKE" --output reference.ply
    pc-frames --take "$TAKE" --frames 0 |
        pc-refine --cameras "$TAKE/calibration.txt" --pictures - --input "$TAKE/coarse" --frames 0 \
            --method paper --subdivide 1 --iterations 5 --reference reference.ply | cmp direct.ply -
}

@test "chunks give the same bytes as one run" {
    refine --iterations 10 --output whole.ply
    refine --iterations 10 --frames 0 --save 1.state --output 0.ply
    refine --iterations 10 --frames 1-2 --resume 1.state --save 3.state --output 1.ply
    refine --iterations 10 --frames 3 --resume 3.state --output 3.ply
    cat 0.ply 1.ply 3.ply | cmp whole.ply -

    refuses "3.state*at frame 3, not at frame 2" refine --frames 2 --resume 3.state
    refuses "3.state*vertices" refine --frames 3 --resume 3.state --subdivide 1
    head -n 40 3.state > short.state
    refuses "short.state*cut short" refine --frames 3 --resume short.state
    sed '1s/1$/2/' 3.state > newer.state
    refuses "newer.state*this version" refine --frames 3 --resume newer.state
}

@test "each parameter changes the result" {
    local quick=(--frames 0-2 --iterations 5 --only "cam1,cam2")
    refine "${quick[@]}" --output usual.ply
    pc-frames --take "$TAKE" --masks --output masks.tif
    for option in --sigma=0.02 --smoothness=1e-5 --smoothing-edges=3 --steadiness=1e-5 --depth=6 \
        --fuse=0.1 --colour-limit=0.2 --pixel-limit=2 --reach=0.1 --no-normalised \
        --no-conditioned --masks=masks.tif; do
        refine "${quick[@]}" "$option" --output other.ply
        run -1 cmp -s usual.ply other.ply
    done
}

@test "only the region moves, and the offset is added there" {
    printf '# two vertices\r\n3 70\r\n' > region.txt
    refine --frames 0 --region region.txt --iterations 0 --offset 0.01 --output offset.ply
    below 0.0099 "$(figure max --frames 0 --in-order "$TAKE/coarse" offset.ply)"
    pc-compare --frames 0 --in-order --max-distance 0.0101 --max-p99 0 "$TAKE/coarse" offset.ply
    refine --frames 0 --region region.txt --subdivide 1 |
        pc-compare --frames 0 --in-order --max-p99 0 "$TAKE/coarse" -
}

@test "refine refuses a bad region or reference" {
    printf '1\n2 999999\n' > region.txt
    refuses "region.txt: line 2: there is no vertex 999999" refine --region region.txt --output out.ply
    echo 1.5 > region.txt
    refuses "region.txt: line 1*not a vertex number" refine --region region.txt --output out.ply
    : > region.txt
    refuses "region.txt*no vertex" refine --region region.txt --output out.ply
    refuses "000000.ply*no vertex colours" refine --reference "$TAKE/coarse/000000.ply" --output out.ply
    pc-subdivide --input "$TAKE/coarse" --frames 0 --output fine.ply
    refuses "fine.ply*not those of the meshes" refine --reference fine.ply --output out.ply
    [ ! -e out.ply ]
}

@test "refine refuses meshes that end early, skip a frame or change topology" {
    mkdir coarse
    cp "$TAKE"/coarse/00000[01].ply coarse
    local run=(refine --input coarse --iterations 0 --output out.ply --save out.state)
    refuses "coarse*the meshes end before frame 2" "${run[@]}"
    refuses "coarse*the meshes end before frame 2" "${run[@]}" --frames 0-3
    cp "$TAKE/coarse/000003.ply" coarse
    refuses "000003.ply*frame 2 should come here" "${run[@]}"
    pc-subdivide --input "$TAKE/coarse" --frames 2 --output coarse/000002.ply
    refuses "000002.ply: frame 2: the topology changes" "${run[@]}"
    [ ! -e out.ply ]
    [ ! -e out.state ]
}

@test "a mesh in the wrong unit is refused" {
    printf 'v 0 900 0\nv 300 900 0\nv 0 1200 0\nf 1 2 3\n' > millimetres.obj
    refuses "millimetres.obj: frame 0: no camera sees*metres" refine --input millimetres.obj
    refuses "millimetres.obj: frame 0: no camera sees*metres" \
        pc-colour --take "$TAKE" --input millimetres.obj
}

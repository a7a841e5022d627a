#!/usr/bin/env bats
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take MESHES=$BATS_FILE_TMPDIR/take/truth/mesh
    pc-synth --output "$TAKE" --frames 10-13 --views 3 --size 160x120 --edge 0.03 --fps 30 \
        --give video,masks,scans
}

# sizes: the frame, camera, width and height of each picture on stdin.
sizes() {
    pc-info | awk 'NR > 1 { printf "%s %s %sx%s;", $1, $2, $4, $5 }'
}

# as_take FILE WIDTH HEIGHT: makes a video or picture the one camera of the take "shown".
as_take() {
    rm -rf shown && mkdir -p shown/video && cp "$1" "shown/video/cam1.${1##*.}"
    awk -v w="$2" -v h="$3" 'NR == 2 { $2 = w; $3 = h } NR <= 2' "$TAKE/calibration.txt" \
        > shown/calibration.txt
}

# pixels: red, green and blue of the one Netpbm picture of WIDTH x HEIGHT on stdin.
pixels() {
    tail -c $(($1 * $2 * 3)) | od -An -v -tu1 -w3
}

@test "render: coverage, perspective, resizing and video colours are right" {
    unit draw
}

@test "render draws each camera at its own size, or one new view" {
    [[ $(pc-render --take "$TAKE" --input "$MESHES" --only cam1,cam3 --frames 2 | sizes) == \
        "2 cam1 160x120;2 cam3 160x120;" ]]
    [[ $(pc-render --take "$TAKE" --input "$MESHES" --only cam2 --frames 2 --size 80x80 | sizes) == \
        "2 cam2 80x60;" ]]
    [[ $(cat "$MESHES"/00000[01].ply | pc-render --size 50x70 | sizes) == "0 view 50x70;1 view 50x70;" ]]
}

@test "render gives the same bytes everywhere, and from streams as from the take" {
    same_everywhere pc-render --take "$TAKE" --input "$MESHES" --preview --look checker
    same_everywhere pc-render --take "$TAKE" --input "$MESHES" --over masks --size 100x100
    pc-frames --take "$TAKE" --masks --crop |
        pc-render --cameras "$TAKE/calibration.txt" --masks - --input "$MESHES" --size 100x100 |
        cmp plain.out -
}

@test "render's orbit comes round to the same picture as an angle" {
    pc-synth --output still --give none --views 1 --size 16x16 --frames 0-1 --speed 0 --edge 0.04
    draw() { pc-render --input still/truth/mesh --size 64x64 --look mask "$@" | tail -c 512; }
    draw --orbit 180 > orbit
    draw --angle 180 | cmp - orbit
    draw --angle 90 > aside
    run -1 cmp -s aside orbit
}

@test "render's vertex colours match the pictures that they came from" {
    pc-synth --output ball --give images --shape sphere --views 1 --size 160x120 --frames 0 --noise 0
    # The mean difference seen is 1.6 levels; a shaded sphere's is 14.
    paste <(pc-render --take ball --input ball/truth/colours.ply --look colours --over pictures \
        --opacity 1 | pixels 160 120) <(pc-frames --take ball | pixels 160 120) |
        awk '{ sum += sqrt(($2 - $5) ^ 2) } END { print sum / NR; exit !(sum > 0 && sum / NR < 2) }'
}

@test "render shows the back of an open surface in red, and a bare mask in orange" {
    printf 'v -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n' > sheet.obj
    reddish() { awk '$1 > $3 + 40 { n++ } END { if (NR) print n + 0 }'; }
    [[ $(pc-render --input sheet.obj --size 32x32 | pixels 32 32 | reddish) == 0 ]]
    [[ $(pc-render --input sheet.obj --size 32x32 --angle 180 | pixels 32 32 | reddish) -gt 200 ]]

    sed 's/^v /v 10/; s/10-/9/' sheet.obj > far.obj
    over_mask() { pc-render --take "$TAKE" --only cam1 --over masks --frames 0 --input "$1"; }
    [[ $(over_mask far.obj | pixels 160 120 | reddish) -gt 1000 ]]
    over_mask "$MESHES" | pixels 160 120 | awk '$1 == 255 && $3 == 30 { n++ } END { exit n || !NR }'
}

@test "render's preview is a video at the take's rate, over pictures, masks or nothing" {
    pc-render --take "$TAKE" --input "$MESHES" --preview --output preview.mp4
    as_take preview.mp4 440 120
    [[ $(pc-frames --take shown | sizes) == *";3 cam1 440x120;" ]]
    pc-render --take "$TAKE" --input "$MESHES" --preview --fps 30 --output 30.mp4
    cmp preview.mp4 30.mp4

    cp -r "$TAKE" take
    same_as() {
        pc-render --take take --input "$MESHES" --preview --output preview.mp4
        pc-render --input "$MESHES" --preview --fps 25 --output wanted.mp4 "$@"
        cmp preview.mp4 wanted.mp4
    }
    rm -r take/video
    same_as --take "$TAKE" --over masks
    rm -r take/masks
    same_as --cameras "$TAKE/calibration.txt"
}

@test "render tiles a frame's views in a .png" {
    pc-render --take "$TAKE" --input "$MESHES" --only cam1 --frames 1 --output one.png
    as_take one.png 160 120
    pc-frames --take shown | pixels 160 120 | cmp - \
        <(pc-render --take "$TAKE" --input "$MESHES" --only cam1 --frames 1 | pixels 160 120)
    pc-render --take "$TAKE" --input "$MESHES" --frames 1 --look mask --output all.png
    as_take all.png 320 240
    pc-frames --take shown > /dev/null
}

@test "render refuses bad input, and leaves no file" {
    draw() { pc-render --size 64x64 --output out.mp4 "$@"; }
    refuses "000000.ply: frame 0: the mesh has no vertex colours" draw --input "$MESHES" --look colours
    refuses "000001.ply: frame 1: a checker needs" draw --input "$TAKE/scans" --look checker
    cat "$MESHES"/00000[01].ply > two.ply; truncate -s -100 two.ply
    refuses "two.ply: frame 1: *" draw --input two.ply
    printf 'v 0 0 0\n' > point.obj
    refuses "point.obj: frame 0: *triangles" draw --input point.obj
    refuses "no camera 'cam7'" draw --input "$MESHES" --take "$TAKE" --only cam7
    refuses "needs --take or --cameras" draw --input "$MESHES" --over pictures
    refuses "--up wants an axis" draw --input "$MESHES" --up w
    pc-frames --take "$TAKE" --frames 0-1 > short.ppm
    refuses "short.ppm: *frame 2" draw --input "$MESHES" --take "$TAKE" --pictures short.ppm
    refuses "out.png: frame 1: a .png holds one picture" draw --input "$MESHES" --output out.png
    [[ $(echo out*) == "out*" ]]
}

@test "render reports a full disk in every format" {
    with_small_disk() (ulimit -f 4 && "$@")
    for name in out.mp4 out.png out.tif out.ppm; do
        refuses "$name: *cannot write: *" with_small_disk \
            pc-render --take "$TAKE" --input "$MESHES" --over pictures --frames 0 --output $name
    done
    [[ $(echo out*) == "out*" ]]
    ln -s /dev/full full.mp4
    refuses "full.mp4: *No space left" pc-render --input "$MESHES" --size 64x64 --output full.mp4
}

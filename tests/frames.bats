load common

# calibrate CAMERA...: a take whose cameras are 70 x 48, a width that fills no whole vector.
calibrate() {
    mkdir -p take/video
    {
        echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
        printf '%s 70 48 90 90 35 24 0 0 0 0 0 0 0 0 0 0 0 3\n' "$@"
    } > take/calibration.txt
}

# film FRAMES FFMPEG_ARGUMENT...
film() {
    ffmpeg -nostdin -v error -y -f lavfi -i testsrc=size=70x48 -frames:v "$@"
}

@test "seeking gives the bytes of reading through, with B-frames, open groups, intra refresh and AVI" {
    calibrate a b c d e f
    film 30 -c:v libx264 -pix_fmt yuv420p -x264-params keyint=8:bframes=3:b-adapt=0 take/video/a.mp4 \
        -frames:v 30 -c:v libx264 -x264-params keyint=8:bframes=3:b-adapt=0:open-gop=1 take/video/b.mkv \
        -frames:v 30 -c:v mpeg4 -bf 2 -g 8 take/video/c.avi \
        -frames:v 30 -c:v mjpeg take/video/d.avi \
        -frames:v 30 -c:v libx264 -x264-params keyint=8:intra-refresh=1 take/video/e.mp4 \
        -frames:v 30 -c:v libx264 -g 8 take/video/f.ts
    pc-frames --take take > through.ppm
    [[ $(grep -ac '^# frame' through.ppm) == 180 ]]
    for span in 0-6 7-7 8-14 15-16 17-28 29-; do
        pc-frames --take take --frames "$span"
    done | cmp through.ppm -
    refuses 'ends before frame 30' pc-frames --take take --frames 30-
}

@test "far into a video, seeking gives the same bytes, and does not read what lies before" {
    calibrate a b c d e f g
    local x264=(-frames:v 400 -c:v libx264 -pix_fmt yuv420p -x264-params)
    film "${x264[@]:1}" keyint=20:bframes=3:b-adapt=0 take/video/a.mp4 \
        "${x264[@]}" keyint=20:bframes=3:b-adapt=0:open-gop=1 take/video/b.mkv \
        "${x264[@]}" keyint=90:intra-refresh=1 take/video/c.mp4 \
        "${x264[@]}" keyint=20:bframes=2:open-gop=1 take/video/d.ts \
        -frames:v 400 -c:v libx265 -pix_fmt yuv420p -x265-params keyint=20:log-level=none take/video/e.mov \
        -frames:v 400 -c:v mjpeg take/video/f.avi \
        -frames:v 400 -c:v mpeg2video -bf 2 -g 15 take/video/g.mkv
    pc-frames --take take > through.ppm
    export PERFCAP_TIMELINES=timelines
    pc-info take > /dev/null
    [[ $(find timelines -type f | wc -l) == 7 ]]
    for span in 0-139 140-180 181-259 260-260 261-338 339-398 399-; do
        pc-frames --take take --frames "$span"
    done | cmp through.ppm -
    # The bytes that a shell has read include those of the children that it has waited for.
    bytes_read() { bash -c 'pc-frames --take take --only f --frames 399 > last.ppm && sed -n "s/rchar: //p" /proc/$$/io'; }
    below "$(bytes_read)" "$(PERFCAP_TIMELINES='' bytes_read) - 0.9 * $(stat -c %s take/video/f.avi)"
    for cached in timelines/*; do printf 'spoilt' | dd of="$cached" bs=1 seek=3000 conv=notrunc status=none; done
    pc-frames --take take --frames 300- | cmp - <(PERFCAP_TIMELINES='' pc-frames --take take --frames 300-)
}

@test "cached frames are the decoder's, with little room, several writers or a changed video" {
    mkdir -p take/video
    local groups=keyint=16:scenecut=0:bframes=3
    film 40 -c:v libx264 -pix_fmt yuv420p -x264-params $groups take/video/a.mp4 \
        -frames:v 40 -c:v libx264 -vf negate -x264-params $groups:open-gop=1 take/video/b.mkv \
        -frames:v 40 -c:v mpeg4 -bf 2 -g 16 take/video/c.avi \
        -frames:v 40 -c:v libx265 -pix_fmt yuv420p10le -color_trc arib-std-b67 -color_primaries bt2020 \
        -x265-params $groups:log-level=none take/video/d.mov \
        -frames:v 40 -c:v zmbv -vf scale=67:45 -pix_fmt bgr0 take/video/e.avi
    # A display matrix that turns it to the right.
    perl -0777 -pi -e 's/tkhd.{40}\K.{20}/pack "l>5", 0, 65536, 0, -65536, 0/se' take/video/a.mp4
    unit frame_cache
}

@test "a bad picture that is passed over does not count, though it was decoded ahead" {
    pc-synth --output take --frames 0-9 --views 2 --size 80x60 --edge 0.04 --give images
    mkdir some; cp take/truth/mesh/00000{0,1,4,5,9}.ply some
    pc-colour --take take --input some --output sound.ply
    local pictures=(take/images/cam1/*)
    for frame in 2 7; do echo spoilt > "${pictures[frame]}"; done
    for threads in 1 4; do pc-colour --take take --input some --threads $threads | cmp sound.ply -; done
    refuses "${pictures[2]}" pc-colour --take take --input take/truth/mesh --threads 4
}

@test "pictures in a folder come in the order of their numbers, with their own pixels" {
    calibrate a
    mkdir -p take/images/a
    film 11 take/images/a/shot%d.png -frames:v 11 -f rawvideo -pix_fmt rgb24 all.rgb
    pc-frames --take take --frames 10 | tail -c $((70 * 48 * 3)) > last.rgb
    tail -c $((70 * 48 * 3)) all.rgb | cmp last.rgb -
    truncate -s 100 take/images/a/shot3.png
    refuses 'shot3.png: frame' pc-frames --take take
}

@test "masks are the same from PNG folders and TIFF pages" {
    calibrate a
    mkdir -p take/masks/a
    film 3 -vf 'format=gray,geq=255*lt(X\,9+N)' take/masks/a/%d.png
    pc-frames --take take --masks > folder.pbm
    [[ $(pc-frames --take take --masks --crop --frames 2 | sed -n 3p) == '11 48' ]]
    pc-frames --take take --masks --crop --output take/masks/a.tif
    rm -r take/masks/a
    pc-frames --take take --masks | cmp folder.pbm -
    truncate -s -9 take/masks/a.tif
    refuses 'a.tif: frame 2: *cut short' pc-frames --take take --masks
}

@test "a video is found among the files that a camera leaves beside it" {
    calibrate a
    film 2 take/video/a.mp4
    pc-frames --take take > alone.ppm
    echo '{}' | tee take/video/a.json > take/video/a.THM
    pc-frames --take take | cmp alone.ppm -
}

@test "a missing or wrongly sized camera and a full disk are refused, leaving no file" {
    calibrate a b
    film 5 take/video/a.mp4 -frames:v 3 short.mp4 -frames:v 5 -s 64x48 narrow.mp4
    refuses 'camera b is missing' pc-frames --take take
    mv short.mp4 take/video/b.mp4
    refuses 'b.mp4: it ends before frame 3' pc-frames --take take --frames 0-4 --output out.tif
    [[ ! -e out.tif && ! -e out.tif.part ]]
    mv narrow.mp4 take/video/b.mp4
    refuses 'b.mp4: frame 0: *64 x 48*70 x 48' pc-frames --take take
    refuses 'frame 0: cannot write: No space' pc-frames --take take --only a --output /dev/full
}

@test "a cut or empty video is refused" {
    calibrate a
    film 20 -movflags faststart whole.mp4 -frames:v 20 -c:v mjpeg whole.avi -frames:v 20 whole.mkv
    for whole in whole.*; do
        for percent in 0 10 70 90; do
            rm -f take/video/*
            head -c $(($(stat -c %s "$whole") * percent / 100)) "$whole" > "take/video/a.${whole#*.}"
            refuses 'take/video/a.*frame' pc-frames --take take
        done
    done
}

@test "a frame carries each view's camera and time, and trackers take frames in order" {
    pc-synth --output take --shape sphere --views 2 --size 64x64 --edge 0.04 --frames 0-5 --fps 50 --give video
    echo 'cam2 1.25' > take/offsets.txt
    unit frame
}

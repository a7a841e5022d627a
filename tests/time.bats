#!/usr/bin/env bats
# Time stamps rule, in every container.
load common

setup_file() {
    export TIMING=-vsync # until FFmpeg 5.1
    if [[ $(ffmpeg -hide_banner -h full) == *-fps_mode* ]]; then TIMING=-fps_mode; fi
}

setup() {
    cd "$BATS_TEST_TMPDIR" && mkdir -p take/video
    {
        echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
        printf '%s 32 32 90 90 16 16 0 0 0 0 0 0 0 0 0 0 0 3\n' a b
    } > take/calibration.txt
}

ff() { ffmpeg -nostdin -v error -y "$@"; }

# film FILE RATE FRAMES DROPPED OPTION...: frame N has the luma 20 + 5 N, unless the expression drops it.
film() {
    ff -f lavfi -i "color=s=32x32:r=$2,trim=end_frame=$3,geq=20+5*N:128:128,select='not($4)'" "$TIMING" passthrough \
        -q:v 2 "${@:5}" "take/video/$1"
}

# shown CAMERA OPTION...: the N of each of the take's frames.
shown() {
    pc-frames --take take --only "$@" 2> said | ff -f image2pipe -i - -vf format=gray,crop=1:1 -f rawvideo - |
        od -An -v -tu1 -w1 | awk '{ print int(($1 * 219 / 255 - 3) / 5 + 0.5) }' | xargs
}

@test "dropped frames are mended and named, whatever the container and the counts" {
    for kind in mp4:libx264 mkv:libx264 ts:libx264 flv:libx264 avi:mjpeg avi:mpeg4 nut:mpeg4 wmv:wmv2 webm:libvpx; do
        rm -f take/video/*
        film "a.${kind%:*}" 25 12 'between(n,7,9)' -c:v "${kind#*:}"
        film "b.${kind%:*}" 25 12 'between(n,2,4)' -c:v "${kind#*:}"
        [[ $(shown a) == '0 1 2 3 4 5 6 6 6 10 10 11' && $(shown b --frames 4-6) == '5 5 6' ]]
        grep "b.${kind%:*}: it dropped 3 of the take's frames, the longest run being 2-4" said
    done
}

@test "a gap that all cameras have keeps its length, and steady videos get no remark" {
    film a.mkv 30 8 'between(n,2,3)'; cp take/video/{a,b}.mkv
    [[ $(shown a) == '0 1 1 4 4 5 6 7' ]]
    for container in mkv ts mpg h264; do
        rm take/video/*
        film a.$container 30000/1001 12 0 -bf 2; cp take/video/{a,b}.$container
        [[ $(shown a) == "$(seq -s ' ' 0 11)" && ! -s said ]]
    done
}

@test "rates that differ by a little drift apart, though the counts are equal" {
    film a.mp4 25 40 0; film b.mp4 25.4 40 0
    [[ $(shown b --frames 30-33) == '30 31 33 34' ]]
}

@test "slow motion is taken at the rate that it was filmed at, and so is its sound" {
    heard() { echo "anoisesrc=r=48000:seed=1,atrim=start=$1:duration=2,asetpts=N/SR/TB$2"; }
    local slow=(-movflags use_metadata_tags -metadata com.android.capture.fps=100.000000)
    film a.mp4 25 6 0 -movflags use_metadata_tags -metadata com.android.capture.fps=30
    film b.mp4 25 24 0 "${slow[@]}"
    [[ $(shown a) == '0 1 2 3 4 5' && $(shown b) == '0 4 8 12 16 20' ]]
    grep 'b.mp4: it is marked as slow motion, so it is taken at the 100 frames' said
    film b.mp4 100 24 0 "${slow[@]}"
    [[ $(shown b) == '0 4 8 12 16 20' ]]
    ff -f lavfi -i color=s=32x32:r=25:d=2 -f lavfi -i "$(heard 0.4)" take/video/a.mp4
    for stretch in '' ,asetrate=12000; do
        ff -f lavfi -i color=s=32x32:r=25:d=8 -f lavfi -i "$(heard 0 "$stretch")" "${slow[@]}" take/video/b.mp4
        [[ $(pc-sync --take take --by sound | xargs) == 'camera delay a 0 b 40' ]]
    done
}

# fields FRAMES: H.264 with each field apart, which x264 cannot write, in uncompressed macroblocks.
fields() {
    perl -e 'sub ue { join "", map { $code = sprintf "%b", $_ + 1; "0" x (length($code) - 1) . $code } @_ }
        sub nal { ($bytes = pack "B*", "$_[1]1") =~ s/\0\0(?=[\0-\3])/\0\0\3/g; print "\0\0\0\1", chr $_[0], $bytes }
        for $frame (0 .. $ARGV[0] - 1) {
            for $field (0, 1) {
                ($order, $is_key) = ($frame % 8, $frame % 8 + $field == 0);
                nal 9, "000";
                nal 103, sprintf("%08b" x 3, 77, 0, 30) . ue(0, 4, 0, 4, 1) . 0 . ue(1, 0) . "00100" if $is_key;
                nal 104, ue(0, 0) . "00" . ue(0, 0, 0) . "000" . ue(0, 0, 0) . "000" if $is_key;
                $slice = ue(0, 7, 0) . sprintf("%08b1%d", $order, $field) . ($is_key ? ue($frame) : "") .
                    sprintf("%08b", 2 * $order + $field) . "0" x (1 + $is_key) . ue(0);
                for (1, 2) {
                    $slice .= ue(25);
                    $slice .= "0" x (-length($slice) % 8) . sprintf("%08b", 20 + 5 * ($frame % 40)) x 256 . "10000000" x 128;
                }
                nal $is_key ? 101 : 97, $slice;
            }
        }' "$1"
}

@test "fields that are coded apart count as one frame, at half their rate" {
    fields 140 > fields.h264
    ff -r 50 -i fields.h264 -c copy -bsf:v 'setts=ts=N*1800' -time_base 1/90000 timed.nut
    film b.mp4 25 140 0
    for container in ts mkv mp4; do
        rm -f take/video/a.*
        ff -i timed.nut -c copy take/video/a.$container
        [[ $(pc-info take) == *'pictures	0-139'* && $(shown a --frames 0-3) == '0 1 2 3' && ! -s said ]]
        [[ $(shown a --frames 13-14) == '13 14' && $(shown a --frames 131-133) == '11 12 13' ]]
    done
}

@test "a gap in pictures' numbers is refused, unless all cameras have it or the run stops before it" {
    rmdir take/video
    ppmmake grey 32 32 > grey.ppm
    # number CAMERA FORMAT NUMBER...
    number() {
        rm -rf "take/images/$1" && mkdir -p "take/images/$1"
        for n in "${@:3}"; do cp grey.ppm "take/images/$1/${2/N/$n}.ppm"; done
    }
    number a N 0 1 2 3 4 5 6; number b N_cam2 10 12 14 20 22 24 26
    refuses 'images/b: frame 3: the numbers have a gap of 2 before 20_cam2.ppm' pc-frames --take take --only b --frames 4
    refuses 'images/b: frame 3' pc-info take
    [[ $(pc-frames --take take --frames 0-2 | pc-info | wc -l) == 7 ]]
    number a N 0 1 2 5 6 7 8
    [[ $(pc-frames --take take 2>&1 > all.ppm) == *'a: frame 3: '*'the take jumps over it' && $(pc-info all.ppm | wc -l) == 15 ]]
    number a N 0 1 2 3; number b N 2 3
    refuses 'images/b: frame 0: the numbers have a gap of 2 before 2.ppm' pc-frames --take take --frames 0
    # Times of arrival are uneven, and cameras count from where they please.
    number a N 1000 1033 1090 1100; number b IMG_N 7 8 9 10
    [[ $(pc-frames --take take 2>&1 > all.ppm) == '' ]]
}

@test "offsets.txt in another unit is refused, and an empty one is named" {
    film a.mp4 25 4 0; film b.mp4 25 4 0
    for header in 'camera delay_ms' 'camera delay (s)' 'camera seconds' 'Camera OffsetMs' '# camera delay [ms]' \
        $'Delays in seconds\ncamera delay' $'# unit: ms\ncamera delay'; do
        printf '%s\nb 1\n' "$header" > take/offsets.txt
        refuses 'offsets.txt: line *seconds, but * in frames' pc-frames --take take
    done
    printf 'camera,delay,unit\nb,1,s\n' > take/offsets.txt
    refuses 'line 2: delay is given in seconds' pc-frames --take take
    printf 'camera,delay,readout_y (ms)\nb,1,0.5\n' > take/offsets.txt
    refuses 'readout_y is given in milliseconds' pc-frames --take take
    for header in 'camera delay (frames)' 'camera delays' 'camera offset_in_frames' '# found in seconds, by a clap'; do
        printf '%s\nb 1\n' "$header" > take/offsets.txt
        [[ $(shown b) == '1 2 3' ]]
    done
    for text in '' 'camera delay'; do
        printf '%s' "$text" > take/offsets.txt
        [[ $(shown b) == '0 1 2 3' && $(< said) == *'take/offsets.txt: there are no delays in it'* ]]
    done
}

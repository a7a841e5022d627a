#!/usr/bin/env bats
# pc-lenses: a take's cameras from its footage alone.
load common
load samples

film() { mkdir -p "${2%/*}" && ffmpeg -v error -y -f lavfi -i "testsrc=s=$1" -frames:v 1 "${@:3}" "$2"; }

# with_exif 'TAG TYPE VALUE'...: the JPEG on stdin, with those entries. Type 3 is a short, and 5 a rational in tenths.
with_exif() {
    perl -0777 -pe 'BEGIN { @entries = splice @ARGV }
        $exif = pack "a4 V v (v2 V2) V v", "II*", 8, 1, 0x8769, 4, 1, 26, 0, scalar @entries;
        for $entry (@entries) {
            ($tag, $type, $value) = split " ", $entry;
            $exif .= pack "v2 V2", hex $tag, $type, 1, $type == 3 ? $value : 32 + 12 * @entries + length $rest;
            $rest .= pack "V2", $value, 10 if $type == 5;
        }
        substr($_, 2, 0) = pack "n2 a*", 0xffe1, 12 + length($exif . $rest), "Exif\0\0$exif\0\0\0\0$rest"' "$@"
}

lens() { awk -v name="$1" '$1 == name { print $2, $3, $4, $6, $7 }' guess.txt; }

@test "each camera gets its size as it is shown, and a usual lens" {
    film 400x300 'take/video/left side.mp4'
    ffmpeg -v error -i take/video/left*.mp4 -c copy take/video/turned.mov
    perl -0777 -pi -e 'substr($_, rindex($_, "tkhd") + 44, 20) = pack "l>5", 0, 65536, 0, -65536, 0' take/video/turned.mov
    touch take/video/turned.xml
    pc-lenses --take take --output guess.txt
    finite guess.txt 3
    [[ $(lens left_side) == '400 300 350 199.5 149.5' && $(lens turned) == '300 400 350 149.5 199.5' ]]
    cp guess.txt take/calibration.txt
    pc-frames --take take > /dev/null
    [[ $(pc-lenses --take take --only turned --lens fisheye | sed 1d) == 'turned 300 400 175 '*fisheye ]]
}

@test "a focal length is read from QuickTime's keys and from EXIF, and is marked" {
    film 320x180 plain/a.mov
    film 360x240 plain/a.jpg
    mkdir -p take/board/{still,canon}
    with_lens_key 26 < plain/a.mov > take/board/phone.mov
    with_lens_key 0 < plain/a.mov > take/board/silent.mov
    with_exif 'a405 3 50' < plain/a.jpg > take/board/still/1.jpg
    with_exif '920a 5 180' 'a002 3 6000' 'a003 3 4000' 'a20e 5 25000' 'a210 3 3' < plain/a.jpg > take/board/canon/1.jpg
    pc-lenses --take take --output guess.txt
    [[ $(lens phone) == '320 180 252.4 '* && $(lens still) == '360 240 500 '* && $(lens canon) == '360 240 270 '* ]]
    [[ $(sed -n 's/^# focal length from metadata: //p' guess.txt | sort | xargs) == 'canon phone still' ]]
    unit guess
}

@test "a take without footage, or with damaged footage, is refused" {
    refuses 'take: there is no such folder' pc-lenses --take take
    mkdir -p take/video
    refuses 'take: there is no footage' pc-lenses --take take
    echo text > take/video/a.mp4
    refuses 'a.mp4: *cannot open it' pc-lenses --take take --output guess.txt
    refuses "take: *'b'" pc-lenses --take take --only b
    [[ ! -e guess.txt ]]
}

#!/usr/bin/env bats
# Pictures, masks and clocks as they come.
load common

# calibrate CAMERA...: cameras of 64 x 48.
calibrate() {
    mkdir -p take
    {
        echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
        printf '%s 64 48 90 90 32 24 0 0 0 0 0 0 0 0 0 0 0 3\n' "$@"
    } > take/calibration.txt
}

ff() { ffmpeg -nostdin -v error -y "$@"; }

# only FILE PLACE: the take's footage is this one file.
only() { rm -rf take/{video,images,masks} && install -D "$1" "take/$2"; }

# gap PICTURE OPTION...: the mean difference from the take's first picture, in levels.
gap() { pc-frames --take take --frames 0 "${@:2}" | pamarith -difference - "$1" | pamsumm -mean -brief; }

# numbered NAME FRAMES RATE [FILTER [OPTION...]]: a video whose frame N is all of the level N.
numbered() {
    mkdir -p take/video
    ff -f lavfi -i "color=size=64x48:rate=$3,format=gray,geq=N,${4:-null}" -frames:v "$2" -c:v ffv1 \
        -enc_time_base 1/1000 "${@:5}" "take/video/$1.mkv"
}

# levels CAMERA OPTION...: the own frames that the take's frames show.
levels() { pc-frames --take take --only "$@" 2> /dev/null | ff -f image2pipe -i - -vf format=rgb24,crop=1:1 -f rawvideo - | od -An -v -tu1 -w3 | awk '{ print $1 }' | xargs; }

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    ff -f lavfi -i testsrc=size=64x48 -vf gblur=sigma=2 -frames:v 1 picture.ppm
    pbmmake -white 20 9 | pnmpad -black -left 5 -top 3 -width 64 -height 48 | pamdepth 255 2> /dev/null > mask.pgm
}

setup() {
    cd "$BATS_TEST_TMPDIR" && cp "$BATS_FILE_TMPDIR"/{picture.ppm,mask.pgm} . && calibrate a
}

@test "PNG and TIFF give the same pixels at any depth and in any layout" {
    exact() { only "$1" "images/a/7.${3:-${1#*.}}" && [[ $(gap "${2:-picture.ppm}") == 0.000000 ]]; }
    pamdepth 65535 picture.ppm > deep.ppm
    ppmtopgm picture.ppm | tee grey.pgm | ppmtoppm > grey.ppm
    pnmquant 200 picture.ppm > few.ppm 2> /dev/null
    pnmtopng -force deep.ppm > deep.png; exact deep.png picture.ppm PNG
    pnmtopng -force -alpha mask.pgm picture.ppm > alpha.png; exact alpha.png
    pnmtopng few.ppm > palette.png; exact palette.png few.ppm
    pamdepth 65535 grey.pgm | pnmtopng -force > grey.png; exact grey.png grey.ppm
    pnmtopng -force -alpha mask.pgm grey.pgm > both.png; exact both.png grey.ppm
    pamtotiff -truecolor -rowsperstrip 5 deep.ppm > deep.tif 2> /dev/null; exact deep.tif picture.ppm TIFF
    tiffcp -t -w 48 -l 32 -B -c zip deep.tif tiled.tif; exact tiled.tif
    ff -i alpha.png alpha.tif; exact alpha.tif
    tiffcp -p separate alpha.tif apart.tif; exact apart.tif
    pamtotiff few.ppm > palette.tif 2> /dev/null; exact palette.tif few.ppm
    pamtotiff -miniswhite grey.pgm > white.tif; exact white.tif grey.ppm
    pamflip -ccw picture.ppm | pamtotiff -truecolor > turned.tif 2> /dev/null; tiffset -s 274 6 turned.tif; exact turned.tif
}

@test "video comes upright and at its true levels, in 8 or 10 bits and either range" {
    near() { only "$1" "video/a.${1#*.}" && below "$(gap "${2:-picture.ppm}")" 1.2; }
    for format in yuv444p yuv444p10le; do
        for range in tv pc; do
            ff -i picture.ppm -vf "scale=out_range=$range:out_color_matrix=bt709" -pix_fmt $format -color_range $range \
                -colorspace bt709 -qp 0 clip.MP4; near clip.MP4
        done
    done
    # flag A B: gives the track the display matrix A B -B A. ffmpeg's options for it vary by version.
    flag() { A=$1 B=$2 perl -0777 -pe 's/tkhd.{40}\K.{20}/pack "l>5", map $_ * 65536, @ENV{A, B}, 0, -$ENV{B}, $ENV{A}/se' stored.mp4 > flagged.mov; }
    for turn in 'cw 0 -1' 'r180 -1 0' 'ccw 0 1'; do
        read -r way a b <<< "$turn"
        pamflip "-$way" picture.ppm | ff -i - -pix_fmt yuv444p -qp 0 stored.mp4
        flag "$a" "$b"; near flagged.mov
    done
    # Calibrated on the pictures as they are stored.
    ff -i picture.ppm -pix_fmt yuv444p -qp 0 stored.mp4
    flag 0 -1; near flagged.mov
    pamflip -ccw picture.ppm | pnmtojpeg -quality 100 -sample 1x1 | perl -0777 -pe \
        's/^\xff\xd8/$& . pack "n2 a6 a4 N n n2 N n2 N", 0xffe1, 34, "Exif", "MM\0*", 8, 1, 274, 3, 1, 6, 0, 0/e' > phone.JPG
    only phone.JPG images/a/1.JPG; below "$(gap picture.ppm)" 3
}

@test "TIFF of 10, 12 or 14 bits, signed, or in floats of any width is the same ramp" {
    pgmramp -lr 64 48 | ppmtoppm > ramp.ppm
    # ramp BITS FORMAT ORDER: 1 is unsigned, 2 signed and 3 floats. The order is < or >.
    ramp() {
        perl -e '($bits, $format, $end) = @ARGV;
            for $value (map $_ / 63, 0 .. 63) {
                $power = 0; $power-- while $value && $value < 2 ** $power;
                $whole = $format == 3 ? $value && int(($power + 14 + $value / 2 ** $power) * 1024)
                    : int($value * (2 ** ($bits + 1 - $format) - 1) + 0.5);
                $row .= $bits % 8 ? sprintf "%0${bits}b", $whole : pack {16, S, 24, "x3", 32, f, 64, d}->{$bits} . ($bits != 24 && $end), $bits == 16 ? $whole : $value;
            }
            $data = ($bits % 8 ? pack "B*", $row : $row) x 48;
            print $end eq "<" ? "II" : "MM", pack("(S L a* S (S S L S x2)9 L)$end", 42, 8 + length $data, $data, 9,
                (map { $_->[0], 3, 1, $_->[1] } [256, 64], [257, 48], [258, $bits], [259, 1], [262, 1], [273, 8], [278, 48],
                    [279, length $data], [339, $format]), 0)' "$@" > ramp.tif
        only ramp.tif images/a/0.tif
    }
    for kind in '10 1' '12 1' '14 1' '16 2' '16 3' '32 3' '64 3'; do
        for order in '<' '>'; do
            ramp "${kind% *}" "${kind#* }" "$order"
            below "$(gap ramp.ppm)" 0.6 # pgmramp rounds down
        done
    done
    ramp 24 3 '<'
    refuses '0.tif: frame 0: its samples are floats of 24 bits' pc-frames --take take
}

@test "HLG and PQ come as the standard video that they were made from" {
    [[ $(ffmpeg -hide_banner -filters) == *zscale* ]] || skip 'FFmpeg lacks zscale'
    # hdr TRANSFER PRIMARIES WHITE [PICTURE]: the picture, with its white at so many cd/m^2.
    hdr() {
        ff -i "${4:-dim.ppm}" -vf "format=gbrp,zscale=tin=bt709:pin=bt709:min=gbr:rin=full:t=$1:p=$2:m=2020_ncl:r=tv:npl=$3:agamma=0,format=yuv444p10le" \
            -c:v ffv1 -color_trc "$1" -color_primaries "$2" -colorspace bt2020nc -color_range tv hdr.mkv
        only hdr.mkv video/a.mkv
    }
    pamfunc -multiplier 0.6 picture.ppm | pamfunc -adder 50 > dim.ppm
    for primaries in bt2020 smpte432; do hdr smpte2084 $primaries 203; below "$(gap dim.ppm)" 1; done
    same_everywhere pc-frames --take take
    # zimg applies HLG's system gamma to each channel, which is right only for greys.
    ppmtopgm dim.ppm | ppmtoppm > grey.ppm
    hdr arib-std-b67 bt2020 203 grey.ppm; below "$(gap grey.ppm)" 1
    same_everywhere pc-frames --take take
}

@test "HDR's colours are those of BT.2100's formulas, with room for highlights" {
    mkdir take/video
    # (0.5, 0.2, 0.1) of the reference white, that white, and 1000 cd/m^2.
    for sample in 'arib-std-b67 497 438 576 191 130 98' 'arib-std-b67 721 512 512 238 238 238' \
        'arib-std-b67 940 512 512 253 253 253' 'smpte2084 573 512 512 238 238 238' 'smpte2084 723 512 512 253 253 253'; do
        read -r transfer y u v rgb <<< "$sample"
        perl -e 'print map pack("v", $_) x (64 * 48 / ($n++ ? 4 : 1)), @ARGV' "$y" "$u" "$v" |
            ff -f rawvideo -s 64x48 -pix_fmt yuv420p10le -i - -vf "setparams=color_trc=$transfer" -c:v ffv1 take/video/a.mkv
        ppmmake "rgb-255:${rgb// //}" 64 48 > flat.ppm
        below "$(gap flat.ppm)" 1.1
    done
}

@test "video is the same bytes on any vector unit, and near to swscale's in every layout" {
    for format in yuv420p yuv422p yuv440p yuv420p10le yuv422p12le gbrp yuyv422; do
        ff -i picture.ppm -pix_fmt $format -c:v rawvideo clip.nut; only clip.nut video/a.nut
        ff -i clip.nut -sws_flags neighbor+accurate_rnd+full_chroma_int -pix_fmt rgb24 own.ppm
        below "$(gap own.ppm)" 2.5
        same_everywhere pc-frames --take take
    done
}

@test "masks are the same from labels, soft edges, palettes, alpha and video" {
    same() { only "$1" "${2:-masks/a/1.${1#*.}}" && pc-frames --take take --masks | cmp clean.pbm -; }
    pnmtopng mask.pgm > clean.png; only clean.png masks/a/0.png
    pc-frames --take take --masks > clean.pbm
    [[ $(pc-info clean.pbm | awk 'END { print $NF }') == 180 ]]
    pamfunc -divisor 255 mask.pgm | pnmtopng -force > ones.png; same ones.png
    pamdepth 65535 mask.pgm | pamfunc -divisor 65535 | tee ones.pgm | pnmtopng -force > deep.png; same deep.png
    pamtotiff ones.pgm > deep.tif; same deep.tif
    pamfunc -multiplier 0.5 mask.pgm | pamfunc -adder 60 | pnmtopng > soft.png; same soft.png
    pgmtoppm rgb:00/80/00 mask.pgm | pnmtopng > palette.png; same palette.png
    pgmtopbm -threshold mask.pgm > mask.pbm
    pamtotiff -miniswhite mask.pbm > white.tif; same white.tif
    pamtotiff -minisblack mask.pbm > black.tif; same black.tif
    tiffcp -t -w 16 -l 16 white.tif tiled.tif; same tiled.tif
    pnmtopng -alpha mask.pgm picture.ppm > alpha.png; same alpha.png; same alpha.png images/a/1.png
    ff -i alpha.png -pix_fmt rgba alpha.tif; same alpha.tif images/a/1.tif
    ff -i alpha.png -c:v ffv1 -pix_fmt yuva444p alpha.mkv; same alpha.mkv video/a.mkv
    ff -i mask.pgm -pix_fmt yuv420p lossy.mp4; same lossy.mp4 masks/a.mp4
    pamenlarge 2 mask.pgm | pnmtopng > large.png; same large.png
    ff -f lavfi -i color=black:size=64x48,noise=alls=6 -frames:v 1 empty.mp4; only empty.mp4 masks/a.mp4
    [[ $(pc-frames --take take --masks | pc-info | awk 'END { print $NF }') == 0 ]]
    only clean.png images/a/1.png
    refuses 'no masks folder, and this picture no alpha' pc-frames --take take --masks
}

@test "files are found whatever their case, accents, spaces, numbers and neighbours" {
    calibrate '"Caméra 1"'
    folder=$'take/images/came\xcc\x81ra 1'
    mkdir -p "$folder"
    for n in 8 9 10; do ppmmake "rgb:0$(printf %x $n)/0/0" 64 48 | pnmtopng > "$folder/IMG $n.PNG"; done
    touch take/images/.DS_Store "$folder"/{.DS_Store,._IMG\ 7.PNG,Thumbs.db}
    [[ $(levels 'Caméra 1') == '8 9 10' ]]
}

@test "delays shift the cameras, and the take is the stretch that all of them have" {
    calibrate a b
    numbered a 6 25; numbered b 8 25
    [[ $(pc-frames --take take 2>&1 > all.ppm) == *'warning: take/video/a.mkv: it ends before frame 6'* ]]
    [[ $(pc-info all.ppm | wc -l) == 13 ]]
    echo 'b 3' > take/offsets.txt
    [[ $(levels b) == '3 4 5 6 7' && $(levels b --frames 2-3) == '5 6' && $(pc-info take) == *'pictures	0-4'* ]]
    printf 'Camera;Offset\nb;-1,8\n' > take/offsets.txt
    [[ $(levels a) == '2 3 4 5' && $(levels b --frames 0) == 0 ]]
    echo 'c 1' > take/offsets.txt
    refuses "offsets.txt: the calibration has no camera 'c'" pc-frames --take take
    printf 'a 1\na 2\n' > take/offsets.txt
    refuses "offsets.txt: line 2: camera a is given twice" pc-frames --take take
}

@test "other and varying rates are brought onto the slowest camera's clock" {
    calibrate a b c
    numbered a 7 25; numbered b 14 50; numbered c 8 30
    [[ $(levels b) == '0 2 4 6 8 10 12' && $(levels c) == '0 1 2 4 5 6 7' && $(levels b --frames 3-4) == '6 8' ]]
    [[ $(pc-frames --take take 2>&1 > /dev/null) == *'b.mkv: it runs at 50 frames a second; the take runs at 25'* ]]
    echo 'b 3' > take/offsets.txt
    [[ $(levels b) == '3 5 7 9 11 13' ]]
    rm take/offsets.txt
    numbered c 6 25 'select=not(between(n\,2\,3))'
    [[ $(levels c) == '0 1 1 4 4 5 6 7' ]]
    # Times rule between equally long videos too.
    numbered b 7 25; numbered c 7 25 'select=not(eq(n\,2))'
    [[ $(levels c) == '0 1 1 3 4 5 6 7' ]]
}

@test "a header that claims more frames than there are does no harm, and one of too many pixels is refused" {
    mkdir take/video
    ff -f lavfi -i testsrc=size=64x48 -frames:v 5 -c:v mpeg4 take/video/a.avi
    perl -0777 -pi -e 's/(strh.{36}).{4}/$1 . pack "V", 9/se' take/video/a.avi
    [[ $(pc-info take) == *'pictures	0-4'* ]]
    perl -0777 -pi -e 's/(strf.{8}).{8}/$1 . pack "V2", 20000, 100/se' take/video/a.avi
    refuses 'a.avi: frame 0: a picture of 20000 x 100 is outside the limits' pc-frames --take take
    pamtotiff mask.pgm > huge.tif; tiffset -s 256 20000 huge.tif; only huge.tif masks/a.tif
    refuses 'a.tif: frame 0: a picture of 20000 x 48 is outside the limits' pc-frames --take take --masks
}

#!/usr/bin/env bats
# Other programs' calibrations, and tables as people save them.
load common
load samples

# agrees FILE: stdin has the same cameras, to nine places, whatever their names.
agrees() {
    paste -d ' ' "$1" - | tee /dev/stderr | awk '
        /nan|inf/ { wrong++ }
        NR > 1 { for (i = 2; i <= NF / 2; i++) wrong += ($i - $(i + NF / 2)) ^ 2 > 1e-18 }
        END { exit wrong || NR != 3 || NF != 38 }'
}

names() { pc-calib --size 640x480 "$@" 2> /dev/null | sed '1d; s/ .*//' | xargs; }

@test "cameras survive every writer, matrices split, and a tilted world is stood upright" {
    unit calib
}

@test "every parser accepts its samples, and fails cleanly on cut and altered ones" {
    make_corpus
    unit damage
}

@test "each format gives the same pair of cameras, from its folder or its file" {
    sample_own > lens.txt
    sample_own '0 0 0 0' > plain.txt
    for format in colmap_text colmap_binary easymocap opencv_xml opencv_yaml pose2sim caliscope panoptic \
        nerf metashape middlebury matrices mpi qualisys vicon opencap; do
        echo "$format"
        make_samples $format
        touch $format/{.DS_Store,._cameras.txt,README}
        wanted=lens.txt
        [[ $format != @(middlebury|matrices|mpi|vicon) ]] || wanted=plain.txt
        pc-calib --input $format --size 640x480 | agrees $wanted
        [[ $(names --input $format) == @(a b|cam_1 cam_2) ]]
        files=("$format"/[!R]*)
        [[ $format == @(opencv*|matrices|opencap) ]] || pc-calib --input "${files[0]}" --size 640x480 | agrees $wanted
    done
    { cat easymocap/intri.yml && grep -v '^%\|^---' easymocap/extri.yml; } > matrices.yml
    pc-calib --input matrices.yml --size 640x480 | agrees lens.txt
    sed -i 's/$/\r/' pose2sim/*.toml; iconv -t UTF-16 -o pose2sim/Calib.toml pose2sim/Calib.toml
    pc-calib --input pose2sim | agrees lens.txt
    sed -i '/^$/d' colmap_text/images.txt
    pc-calib --input colmap_text | agrees lens.txt
    [[ $(pc-calib --input caliscope 2>&1) == *"camera cam_3 has no pose, and is left out"* ]]
}

@test "COLMAP's division, FOV and unified lenses are fitted, and its plain fisheyes read" {
    make_samples colmap_text
    # lands MODEL VALUES RADIUS: a ray at 45 degrees lands so many pixels from the principal point.
    lands() {
        echo "7 $1 640 480 $2" > colmap_text/cameras.txt
        pc-calib --input colmap_text 2> said | awk -v wanted="$(awk "BEGIN { print $3 }")" 'END {
            u = $23 == "fisheye" ? atan2(1, 1) : 1
            d = $23 == "fisheye" ? u * (1 + $9 * u^2 + $10 * u^4 + $13 * u^6 + $20 * u^8) : (1 + $9 + $10 + $13) / (1 + $20 + $21 + $22)
            print $4 * d, wanted; exit !(($4 * d - wanted) ^ 2 < 0.05 ^ 2 && $6 == 319.5) }'
        [[ $(< said) != *matched* ]]
    }
    lands SIMPLE_FISHEYE '300 320 240' '300 * atan2(1, 1)'
    lands FISHEYE '300 310 320 240' '300 * atan2(1, 1)'
    lands SIMPLE_DIVISION '300 320 240 -0.2' '300 * 2 / (1 + sqrt(1 + 4 * 0.2))'
    lands DIVISION '330 340 320 240 0.03' '330 * 2 / (1 + sqrt(1 - 4 * 0.03))'
    lands FOV '300 310 320 240 0.9' '300 * atan2(2 * sin(0.45), cos(0.45)) / 0.9'
    lands EUCM '250 250 320 240 0.6 1.1' '250 / (0.6 * sqrt(1.1 + 1) + 0.4)'
}

@test "nerfstudio's list of terms is read, and OpenCV's bare four are never taken in silence" {
    make_samples nerf opencv_yaml
    lens() { pc-calib --input "$1" 2> said | awk 'END { print $9, $10, $11, $12, $13, $20, $23 }' | xargs; }
    sed -i 's/"k1": -0.1/"distortion_params": [1e-1, 2e-2, 3e-3, 0, 4e-4, 5e-5]/' nerf/transforms.json
    [[ $(lens nerf) == '0.1 0.02 0.0004 5e-05 0.003' ]]
    sed -i 's/, 5e-5//' nerf/transforms.json
    refuses 'distortion_params are not k1 k2 k3 k4 p1 p2' pc-calib --input nerf
    [[ $(lens opencv_yaml) == '-0.1 0.02 0.001 0.002 0' && $(< said) == *"taken for k1 k2 p1 p2; "*fisheye* ]]
    sed -i 's/0.001,/0.03,/' opencv_yaml/intrinsic/*
    [[ $(lens opencv_yaml) == '-0.1 0.02 0 0 0.03 0.002 fisheye' && $(< said) == *"taken for a fisheye's"* ]]
    sed -i '$a fisheye_model: 0' opencv_yaml/intrinsic/*
    [[ $(lens opencv_yaml) == '-0.1 0.02 0.03 0.002 0' && $(< said) != *fisheye* ]]
}

@test "a calibration that was made without a video's rotation flag is turned to suit" {
    mkdir -p take/video
    ffmpeg -v error -f lavfi -i color=s=64x64 -frames:v 1 take/video/a.mov
    # flag A B: b's video, with the display matrix A B -B A.
    flag() { A=$1 B=$2 perl -0777 -pe 's/tkhd.{40}\K.{20}/pack "l>5", map $_ * 65536, @ENV{A, B}, 0, -$ENV{B}, $ENV{A}/se' take/video/a.mov > take/video/b.mov; }
    rig() { sample_own | sed -n 1p && echo 'a 64 64 50 50 32 32 0 0 0 0 0 0 0 1 0 0 0 4' && echo "b 64 64 $1"; }
    rig '50 51 30 34 0 0.1 0 0.001 0.002 0 0 0 0 1 2 4' > upright.txt
    flag -1 0
    rig '50 51 33 29 0 0.1 0 -0.001 -0.002 0 0 0 3.14159265358979 -1 -2 4' > hung.txt
    pc-calib --input hung.txt --take take 2> said | agrees upright.txt
    grep 'b.mov: it has a rotation flag of 180 degrees, but camera b seems calibrated without it' said
    pc-calib --input upright.txt --take take 2> said | agrees upright.txt
    run ! grep flag said
    flag 0 1
    rig "51 50 34 33 0 0.1 0 -0.002 0.001 0 0 0 -$QUARTER 2 -1 4" > sideways.txt
    pc-calib --input sideways.txt --take take | agrees upright.txt
}

@test "fisheye and rational lenses arrive in the optional columns, and other models are refused" {
    make_samples colmap_text pose2sim nerf metashape mpi opencv_xml
    lens() { pc-calib --size 640x480 --input "$1" | awk 'END { print $9, $10, $11, $12, $13, $20, $21, $22, $23 }'; }
    sed -i 's/OPENCV/OPENCV_FISHEYE/' colmap_text/cameras.txt
    sed -i 's/^name.*/&\nfisheye = true/' pose2sim/Calib.toml
    sed -i 's/"p1"/"is_fisheye": true, "k3"/; s/"p2"/"k4"/' nerf/transforms.json
    for format in colmap_text pose2sim nerf; do [[ $(lens $format) == '-0.1 0.02 0 0 0.001 0.002 0 0 fisheye' ]]; done
    sed -i 's/0 0 0 0</3 4 5 6</' opencv_xml/b/config.xml
    [[ $(lens opencv_xml) == '-0.1 0.02 0.001 0.002 3 4 5 6 opencv' ]]
    refuses 'camera b has a rational lens' pc-calib --input opencv_xml --size 640x480 --format nerf

    sed -i 's/3 4 5 6</3 4 5 6 7 0 0 0</' opencv_xml/b/config.xml
    refuses 'b/config.xml: camera b has a lens model of 12 coefficients' pc-calib --input opencv_xml
    sed -i 's/OPENCV_FISHEYE.*/EQUIRECTANGULAR 640 480 640 480/' colmap_text/cameras.txt
    refuses 'camera b has the model EQUIRECTANGULAR' pc-calib --input colmap_text
    sed -i 's/"is_fisheye": true,//' nerf/transforms.json
    refuses 'camera a has a k4 but is no fisheye' pc-calib --input nerf
    sed -i 's/type="frame"/type="spherical"/' metashape/cameras.xml
    refuses 'camera a has a lens model that is not supported: spherical' pc-calib --input metashape
    sed -i 's/radial 0/radial 1/' mpi/*
    refuses "line 8: camera a has the model 'radial'" pc-calib --input mpi
}

@test "Vicon's distortion, which goes the other way, is matched out to the corners" {
    make_samples vicon
    for terms in '2e-7 1e-13 0' '1e-6 3e-12 4e-18' '-2e-7 0 0'; do
        sed "s/240 0 0 0/240 $terms/" vicon/trial.xcp > lens.xcp
        worst=$(pc-calib --input lens.xcp | awk -v terms="$terms" 'function cubic(a, b, c, x) { return 1 + x * (a + x * (b + x * c)) }
            END { split(terms, w, " ")
                for (r = 0; r <= 390; r += 10) {
                    u = r * cubic(w[1], w[2], w[3], r * r) / 500
                    off = (500 * u * cubic($9, $10, $13, u * u) / cubic($20, $21, $22, u * u) - r) ^ 2
                    if (off > worst) worst = off
                }
                print sqrt(worst) }')
        below "$worst" 0.06
    done
    sed 's/320 240 0 0 0/340 240 1e-6 0 0/' vicon/trial.xcp > lens.xcp
    [[ $(pc-calib --input lens.xcp 2>&1) == *'camera b: its distortion is matched only to '* ]]
    sed -i 's/Vicon3Parameter/Fisheye/' lens.xcp
    refuses 'lens.xcp: camera b has a lens model that is not supported: Fisheye' pc-calib --input lens.xcp
    sed -i 's/POSITION/PLACE/' lens.xcp
    refuses 'lens.xcp: camera a lacks 3 numbers for POSITION' pc-calib --input lens.xcp
}

@test "a pickle is read as data, and never run" {
    make_samples opencap
    file=opencap/b/cameraIntrinsicsExtrinsics.pickle
    [[ $(names --input $file) == b ]]
    cp $file left.pickle
    [[ $(names --input left.pickle) == left ]]
    head -c -30 left.pickle > $file
    refuses "$file: it is cut short" pc-calib --input opencap
    sed 's/_reconstruct/load/' left.pickle > $file
    refuses "$file: it names Python code other than NumPy's arrays" pc-calib --input opencap
    sed 's/translation/displacemen/' left.pickle > $file
    refuses "$file: camera b lacks a translation" pc-calib --input opencap
}

@test "footage that a codec has rounded, or a window of Vicon's sensor, keeps its middle" {
    make_samples pose2sim vicon
    mkdir -p take/video
    lens() {
        for camera in a b; do ffmpeg -v error -y -f lavfi -i "color=s=$2" -frames:v 1 "take/video/$camera.avi"; done
        pc-calib --input "$1" --take take 2> said | awk 'END { print $2, $3, $4, $6, $7 }'
    }
    [[ $(lens pose2sim 632x480) == '632 480 500 316 240' ]]
    grep 'a.avi: it is 632 x 480, and was calibrated at 640 x 480; .* same middle' said
    [[ $(lens pose2sim 640x472) == '640 472 500 320 236' ]]
    [[ $(lens pose2sim 600x480) == '640 480 500 320 240' ]]
    [[ $(lens vicon 480x360) == '480 360 500 240 180' ]]
    [[ $(lens vicon 320x240) == '320 240 250 159.75 119.75' ]]
}

@test "sizes, units and cameras are chosen on the way" {
    make_samples middlebury panoptic
    refuses 'middlebury: it has no size for the pictures of camera a; give --size' pc-calib --input middlebury
    last() { pc-calib --input panoptic "$@" 2> /dev/null | awk 'END { print NR, $1, $2, $NF }'; }
    [[ $(last --size 8x8) == '3 b 640 4' && $(last --scale 1) == '3 b 640 400' && $(last --only 'a*') == '2 a 640 4' ]]
    # The centres are (0, -1, -4) and (4, -1, -0.5).
    [[ $(last --distance "a,b,$(awk 'BEGIN { printf "%.17g", 2 * sqrt(28.25) }')") == '3 b 640 8' ]]
    [[ $(pc-calib --input panoptic --scale 10 2>&1) == *"warning: panoptic: camera a is "*"in millimetres"* ]]
    refuses "there is no camera 'c'" pc-calib --input panoptic --distance a,c,1
    refuses "stand apart" pc-calib --input panoptic --distance a,a,1
    echo '{"camera_angle_x": 1.5707963267949, "frames": [{"transform_matrix": [[1,0,0,0],[0,1,0,0],[0,0,1,3]]}]}' > synthetic.json
    [[ $(pc-calib --input synthetic.json --size 800x600 | awk 'END { printf "%g %g %g %g", $4, $5, $6, $7 }') == '400 400 399.5 299.5' ]]
}

@test "what is no calibration, or claims too much, is refused by name" {
    make_samples colmap_binary matrices pose2sim
    mkdir empty; echo hello > notes.txt
    refuses 'empty: it is no calibration of a known format' pc-calib --input empty
    refuses 'notes.txt: it is no calibration' pc-calib --input notes.txt
    refuses 'absent: No such file' pc-calib --input absent
    perl -e 'print pack "Q<", 1 << 40' > colmap_binary/images.bin
    refuses 'images.bin: it claims 1099511627776 images; the limit is 16384' pc-calib --input colmap_binary
    mv matrices/a.xml matrices/cam1.xml; echo 1 2 3 > matrices/cam2.xml; rm matrices/b*
    refuses 'cam2.xml: it has 3 numbers' pc-calib --input matrices
    sed -i 's/640.0/64000/' pose2sim/Calib.toml
    refuses 'Calib.toml: camera a: a picture of 64000 x 480 is outside the limits' pc-calib --input pose2sim
    echo 'matrix = [[1, 2]' >> pose2sim/Calib.toml
    refuses "Calib.toml: line *: wanted ']'" pc-calib --input pose2sim
    { sample_own | sed 2,\$d && seq 513 | sed "s/\$/ $(sample_own | sed -n '2s/^a //p')/"; } > many.txt
    refuses 'many.txt: line 514: more than 512 cameras' pc-hull --cameras many.txt
}

@test "a table reads the same however it was saved" {
    sample_own | sed 's/^a /Caméra_1 /' | pc-calib > clean.txt
    same() { "$@" < clean.txt > saved.txt && pc-calib < saved.txt | cmp clean.txt -; }
    same sed '1s/^/\xef\xbb\xbf/; s/$/\r/'
    for encoding in UTF-16 UTF-16BE UTF-16LE WINDOWS-1252; do same iconv -f UTF-8 -t $encoding; done
    same tr ' ' ,
    same tr ' ._' ';, '
    same tr ' ._' '\t, '
    same sed 's/[^ ]*/"&"/g; y/ ._/,, /'
    same sed 's/Caméra_1/"Caméra 1"/'
    same sed '1s/.*/\U&/; 1s/^/Our rig, March 2026\n\n/; s/$/\n/'
    same sed 'y/ /;/; s/$/;;/; 1s/^/sep=;\n/; 2s/^/;;;\n/'
    # shellcheck disable=SC2016
    same awk '{ for (i = NF; i > 0; i--) printf "%s ", $i; print NR == 1 ? "note" : "x # why" }'
    [[ $(sed 's/^b/left side/' clean.txt | names) == 'Caméra_1 left_side' ]]
    tr _ ' ' < clean.txt | refuses 'line 2: *found 20; a name with a space needs double quotes' pc-calib
    tr ' .' ',,' < clean.txt | refuses 'line 2: *a decimal comma needs semicolons' pc-calib
    sed 's/ 500 / 1,500 /' clean.txt | refuses "line 2: fx is '1,500'" pc-calib
    sed '1s/ skew//' clean.txt | refuses "line 1: the header has no column 'skew'" pc-calib
}

#!/usr/bin/env bats
# A take either works as it is, or gets one sentence that says what to change.
load common

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed CLEAN=$BATS_FILE_TMPDIR/clean
    pc-synth --output "$FILMED" --frames 0-23 --views 5 --size 320x240 --edge 0.04 --give video,plates,masks,template,joints
    mkdir "$FILMED.masks" && cp -r "$FILMED"/{calibration.txt,masks,template.ply} "$FILMED.masks"
    perfcap studio "$FILMED.masks" "$CLEAN" FRAMES=0-1 EXPORT=none
}

# take_of PART...: a fresh copy of the filmed take, with only these parts.
take_of() {
    rm -rf take out && mkdir take
    for part in calibration.txt "$@"; do cp -r "$FILMED/$part" take; done
}

# faulty PATTERN: the check exits with 1, and says so.
faulty() {
    run -1 --separate-stderr perfcap check take
    # shellcheck disable=SC2154,SC2053
    echo "$stderr" && [[ ${stderr##*$'\n'} == *$1* && $output == part* ]]
}

# refilm CAMERA FILTER [FOLDER]
refilm() {
    ffmpeg -nostdin -v error -y -i "$FILMED/${3:-video}/$1".* -vf "$2" -qp 0 refilmed.mp4
    rm -r "take/${3:-video}/$1".* && mv refilmed.mp4 "take/${3:-video}/$1.mp4"
}

recalibrate() { pc-calib --input "$FILMED/calibration.txt" "$@" > take/calibration.txt 2> /dev/null; }
swap() { mv "$1" aside && mv "$2" "$1" && mv aside "$2"; }

# as_clean LIMIT SETTING...: studio gives the clean take's meshes, to within so many metres.
as_clean() {
    perfcap studio take out FRAMES=0-1 EXPORT=none "${@:2}" || return
    if [[ $1 == 0 ]]; then diff -r "$CLEAN/mesh" out/mesh; else below "$(figure mean --frames 0-1 "$CLEAN/mesh" out/mesh)" "$1"; fi
}

@test "good takes pass, with a list of their parts and recipes, and a contact sheet" {
    for parts in 'masks template.ply' 'video plates' 'video joints.txt' 'video template.ply' video; do
        # shellcheck disable=SC2086
        take_of $parts
        run -0 --separate-stderr perfcap check take out
        [[ $output == *'cam5, 320 x 240'*'studio can run'*'detail needs'*'no mistake was found' && -z $stderr ]]
        # The subject is drawn in magenta.
        pngtopam out/check.png | pamtable | tr '|' '\n' | awk '$1 > $2 + 80 && $3 > $2 + 20 { n++ } END { exit n < 50 }'
        [[ $(ls -A out) == check.png ]]
    done
    mkdir scratch; TMPDIR=$PWD/scratch perfcap check take CAMERAS=cam1,cam2; rmdir scratch
    refuses 'a take is never written to' perfcap check take take/sheet
}

@test "a wrong unit or convention is named, stops a recipe, and is mended as the message says" {
    take_of masks template.ply
    recalibrate --scale 1000; faulty 'calibration.txt: camera cam1 *in millimetres; use SCALE=0.001'
    refuses 'take/calibration.txt: *in millimetres' perfcap studio take out
    as_clean 1e-4 SCALE=0.001
    recalibrate --scale 100; faulty 'camera cam1 *in centimetres'
    recalibrate --scale 8; faulty 'camera cam1 sees a subject 1* m tall'
    recalibrate --scale 0.001; faulty 'camera cam1 *not in metres'
    recalibrate --poses camera-to-world; faulty 'camera cam*likely given camera-to-world; convert'
    recalibrate --axes opengl; faulty "camera cam*likely given with OpenGL's axes"
    run -1 perfcap check take sheet; test -s sheet/check.png
    pc-calib --input take/calibration.txt --axes opengl --output take/calibration.txt
    as_clean 1e-4
    recalibrate --axes opengl --only cam3; tail -n 1 take/calibration.txt > row
    grep -v cam3 "$FILMED/calibration.txt" | cat - row > take/calibration.txt
    faulty "camera cam3 looks away*OpenGL's axes"
}

@test "swapped cameras are found from masks, plates, a template or motion alone" {
    take_of masks; swap take/masks/cam{2,4}.tif; faulty 'camera cam2 fits the footage of cam4*swapped'
    refuses 'take: camera cam2 fits the footage of cam4' perfcap studio take out
    perfcap --plan studio take out CHECK=off
    for parts in 'video template.ply' video; do
        # shellcheck disable=SC2086
        take_of $parts; swap take/video/cam{1,2}.mp4; faulty 'camera cam1 fits the footage of cam2'
    done
    take_of video plates; swap take/video/cam{1,2}.mp4; swap take/plates/cam{1,2}.*; faulty 'camera cam1 fits the footage of cam2'
    refuses 'swapped' perfcap studio take out
}

@test "rotated, mirrored and cropped pictures and inverted masks are named" {
    take_of video; refilm cam2 transpose; faulty 'cam2.mp4: frame 0: *rotated by a quarter turn'
    refilm cam2 crop=300:240; faulty 'cam2.mp4: frame 0: *cropped'
    refilm cam2 hflip,vflip; faulty 'camera cam2 were likely rotated by a half turn'
    masked() { take_of masks && pc-frames --take take --masks --only "$1" | ffmpeg -v error -f image2pipe -i - -vf "$2" -c:v ffv1 "take/masks/$1.mkv" && rm "take/masks/$1.tif"; }
    masked cam3 hflip; faulty 'camera cam3 were likely mirrored'
    masked cam3 crop=256:192; faulty 'camera cam3 shows the subject 1.2* times as large*cropped'
    masked cam3 negate; faulty 'the masks of camera cam3 are likely inverted'
    refuses 'the masks of camera cam3 are likely inverted' perfcap studio take out
}

@test "a camera that was bumped is named, before the take or during it" {
    take_of masks; awk '$1 == "cam4" { $6 += 9 } 1' "$FILMED/calibration.txt" > take/calibration.txt
    faulty 'camera cam4 shows the subject * pixels from where the others put it*bumped'
    take_of video plates; refilm cam2 'pad=330:240:6:0,crop=320:240:0:0'
    faulty 'camera cam2 was likely bumped: its whole picture moved by 6 pixels since its plates'
    take_of video; refilm cam5 'pad=320:250:0:4,crop=320:240:0:4*lt(n\,12)'
    run -0 --separate-stderr perfcap check take
    [[ $stderr == *'camera cam5 has been knocked or moved in frames 12-23'* ]]
    [[ $output == *'camera cam5 has moved by frame 12'*'mocap '*'cameras that move is not checked' ]]
}

@test "a camera that is out of step is named, and its delay found and applied" {
    take_of video; refilm cam3 trim=start_frame=3,setpts=PTS-STARTPTS
    faulty 'camera cam3 is out of step: by its motion, it shows things 3 frames earlier'
    pc-sync --take take > offsets.txt
    [[ $(xargs < offsets.txt) == 'camera delay cam1 3 cam2 3 cam3 0 cam4 3 cam5 3' ]]
    mkdir take/masks # of the first frame alone
    for mask in "$FILMED"/masks/*; do tiffcp "$mask,0" "take/masks/${mask##*/}"; done
    pc-sync --take take | cmp offsets.txt -
    rm -r take/masks
    mv offsets.txt take; perfcap check take
    take_of masks template.ply
    tiffcp "$FILMED/masks/cam2.tif",9,5 "$FILMED/masks/cam2.tif" take/masks/cam2.tif
    run -0 as_clean 0 SYNC=auto
    [[ $output == 'perfcap: warning: take: camera cam2 has a delay of 2 frames' ]]
    echo 'cam2 2' > take/offsets.txt
    starts studio '' FRAMES=0-1 EXPORT=none
    echo 'cam2 3' > take/offsets.txt
    starts studio 'fit frames hull split track' FRAMES=0-1 EXPORT=none
}

@test "a template or joints that miss the subject are named, with the slip if it is a known one" {
    moved() { pc-split --input "$FILMED/template.ply" %d.obj && awk "\$1 == \"v\" { $1 } 1" 0.obj > take/template.obj; }
    # shellcheck disable=SC2016
    {
        take_of masks; moved '$2 *= 1000; $3 *= 1000; $4 *= 1000'; faulty 'template.obj: it misses the subject*millimetres'
        moved 'y = $3; $3 = -$4; $4 = y'; faulty 'template.obj: it misses the subject at frame 0, in camera cam*z up'
        refuses 'take/template.obj: it misses the subject' perfcap studio take out
        take_of video; moved '$2 += 0.4'; faulty 'template.obj: it misses the subject'
    }
    for parts in masks video; do
        take_of $parts; awk 'NR > 1 { $2 += 0.6; $4 += 0.6 } 1' "$FILMED/joints.txt" > take/joints.txt
        faulty 'joints.txt: it misses the subject'
    done
}

@test "a recipe takes another program's calibration, with the names and sizes of the footage" {
    take_of masks template.ply
    sed 's/^cam\(.\) 320 240/rig_cam\1_left 0 0/; $ { p; s/cam5/spare/ }' "$FILMED/calibration.txt" > 'take/our rig.txt'
    rm take/calibration.txt
    refuses 'take/calibration.txt: there is no such file; CALIBRATION=. reads' perfcap studio take out
    echo 'CALIBRATION=our rig.txt' > take/settings.txt
    run -0 as_clean 0
    [[ $output == *"take/our rig.txt: its camera rig_cam1_left is taken for the take's cam1"*'1 of its cameras have no footage'* ]]
    pc-calib --input "$FILMED" --format colmap --output model 2> /dev/null
    as_clean 0.002 CALIBRATION=model
    sed -i '/cam[12]/d; s/cam/lens/' model/images.txt
    refuses 'model: its 3 cameras, such as lens3, do not pair off with the 5' perfcap studio take out CALIBRATION=model
}

@test "video that was scaled since calibration gets a scaled lens, and a remark" {
    take_of masks template.ply
    awk 'NR > 1 { for (i = 2; i <= 8; i++) $i = sprintf("%.12g", 2 * $i + (i == 6 || i == 7) / 2) } 1' "$FILMED/calibration.txt" > take/calibration.txt
    run -0 as_clean 0
    [[ $output == *'take/masks/cam5.tif: it is 320 x 240, and was calibrated at 640 x 480; the lens is scaled'* ]]
}

@test "a template gives the same meshes in any form, and lends its texture where there is no video" {
    take_of masks
    pc-split --input "$FILMED/template.ply" %d.obj
    count=$(grep -c '^v ' 0.obj)
    header() { printf '%s\r\n' ply "format $1 1.0" "element vertex $count" 'property double '{z,y,x} 'property short spare' "element face $(grep -c '^f ' 0.obj)" 'property list ushort uint vertex_index' end_header; }
    # shellcheck disable=SC2016
    { header binary_big_endian && perl -ane 's,/.*,, for @F; print /^v / ? pack "d>3 n", @F[3, 2, 1] : /^f / ? pack "n N3", 3, map $_ - 1, @F[1 .. 3] : ""' 0.obj; } > take/template.PLY
    as_clean 1e-5
    { header ascii && awk '$1 == "v" { print $4, $3, $2, 0 "\r" } $1 == "f" { print 3, $2 - 1, $3 - 1, $4 - 1 "\r" }' 0.obj; } > take/template.PLY
    as_clean 1e-5
    rm take/template.PLY
    { echo 'mtllib skin.mtl' && grep '^v ' 0.obj && printf 'vt %s\n' '0 0' '1 0' '0 1' &&
        awk -v n="$count" '$1 == "f" { print "f", $2 - n - 1 "/1", $3 - n - 1 "/-2", $4 + 0 "/3" }' 0.obj; } | sed 's/$/\r/' > take/template.obj
    printf '%s\r\n' 'newmtl skin' 'map_Kd -s 1 1 1 C:\scans\my skin.png' > take/skin.mtl
    ppmmake rgb:12/34/56 4 4 | tee skin.ppm | pnmtopng > 'take/my skin.png'
    as_clean 1e-5 EXPORT=texture
    pngtopam out/texture.png | cmp skin.ppm -
    grep -aq 'TextureFile ../texture.png' out/mesh/000001.ply
}

@test "meshes that are numbered from 1 belong to the frames from 0" {
    take_of video; mkdir take/coarse
    for frame in {0..23}; do ln -s "$(printf '%s/truth/mesh/%06d.ply' "$FILMED" "$frame")" "take/coarse/dance$((frame + 1)).ply"; done
    run -0 perfcap check take
    [[ $output == *'coarse	0-23'*'take/coarse: its numbers start at 1'* ]]
}

@test "without plates, the stage is found in the take" {
    take_of video
    run -0 perfcap studio take out UNTIL=masks
    [[ $output == *'take: it has no plates/ or masks/, so the empty stage is estimated'* ]]
    pc-segment --take "$FILMED" --output plated.tif
    found=$(figure f1 --frames 0-23 --cameras take/calibration.txt "$FILMED/masks" out/work/masks)
    below "$(figure f1 --frames 0-23 --cameras take/calibration.txt "$FILMED/masks" plated.tif) - 0.05" "$found"
}

@test "fisheye and rational lenses give as true a mesh as ordinary ones" {
    for lens in rational fisheye; do
        rm -rf take out
        pc-synth --output take --frames 0-1 --views 5 --size 320x240 --edge 0.04 --give masks,template --lens $lens --distortion 2
        perfcap check take; perfcap studio take out EXPORT=none
        below "$(figure mean --frames 0-1 take/truth/mesh out/mesh)" "1.3 * $(figure mean --frames 0-1 "$FILMED/truth/mesh" "$CLEAN/mesh")"
    done
}

@test "no name of a file or camera is run as shell or make code" {
    take_of masks template.ply
    # shellcheck disable=SC2016
    # shellcheck disable=SC1003
    names=('$(shell touch pwned)' '`touch pwned`' "a';touch pwned;'" 'x#%:=&|*' 'endef\')
    for c in 1 2 3 4 5; do mv "take/masks/cam$c.tif" "take/masks/${names[c - 1]}.tif"; done
    { head -n 1 take/calibration.txt && paste -d ' ' <(printf '"%s"\n' "${names[@]}") <(sed '1d; s/^cam. //' take/calibration.txt); } > "take/${names[0]}.txt"
    touch "take/${names[1]}"
    as_clean 0 "CALIBRATION=${names[0]}.txt" "CAMERAS=$(IFS=, && echo "${names[*]}")"
    perfcap check take out "CALIBRATION=${names[0]}.txt"
    [[ -z $(find . -name pwned) ]]
}

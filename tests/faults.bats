#!/usr/bin/env bats
# A camera that fails is named with the frames and the cause, and is left out there.
load common

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-59 --views 4 --size 320x240 --trousers --edge 0.04 \
        --give video,plates,masks,template,joints
}

# take_of PART...: a fresh copy of the filmed take, with only these parts.
take_of() {
    rm -rf take out && mkdir take
    for part in calibration.txt "$@"; do cp -r "$FILMED/$part" take; done
}

# refilm CAMERA FILTER [OTHER]: the filter's second input is the other camera.
refilm() {
    ffmpeg -nostdin -v error -y -i "$FILMED/video/$1.mp4" -i "$FILMED/video/${3:-cam1}.mp4" -filter_complex "$2" \
        -preset ultrafast -crf 20 -pix_fmt yuv420p "take/video/$1.mp4"
}

# finds FAULTS: the check lists these, a line each, and no others.
finds() {
    run --separate-stderr perfcap check take
    diff <(awk -F '\t' '$1 == "fault" { print $3 }' <<< "$output") <(printf '%s' "${1:+$1$'\n'}")
}

DURING="enable='between(n,20,39)'"
FREEZE='split[a][b];[a][b]freezeframes=first=20:last=39:replace=19'
KNOCK='split[a][b];[b]rotate=0.05,pad=340:260:10:6,crop=320:240:0:0[c];[a][c]overlay'

@test "the check names each fault with its frames, from video alone" {
    take_of video
    refilm cam2 "$FREEZE"; finds 'camera cam2 is frozen in frames 20-39'
    # shellcheck disable=SC2154
    [[ $status == 1 && $stderr == *'take: camera cam2 is frozen in frames 20-39'* ]]
    refilm cam2 "drawbox=c=black:t=fill:enable='eq(n,33)'"; finds 'camera cam2 is black in frame 33'
    refilm cam2 "drawbox=w=iw*0.6:c=brown:t=fill:$DURING"; finds 'camera cam2 is covered or blank in frames 20-39'
    refilm cam2 "hflip=$DURING"; finds 'camera cam2 is mirrored in frames 20-39'
    refilm cam2 "hflip=$DURING,vflip=$DURING"; finds 'camera cam2 is upside down in frames 20-39'
    refilm cam2 "split[a][b];[b]crop=266:200,scale=320:240[c];[a][c]overlay=$DURING"
    finds 'camera cam2 is zoomed in frames 20-39'
    refilm cam2 "$KNOCK=$DURING"; finds 'camera cam2 has been knocked or moved in frames 20-39'
    refilm cam2 overlay cam3; finds 'camera cam2 is a copy of cam3 in frames 0-59'
    refilm cam2 "overlay=$DURING"; finds 'camera cam2 is a copy of cam1 in frames 20-39'
    refilm cam1 "overlay=$DURING" cam2
    finds $'camera cam1 is swapped with cam2 in frames 20-39\ncamera cam2 is swapped with cam1 in frames 20-39'
}

@test "repeated frames, a pause, changing light and an actor out of view are no faults" {
    take_of video
    refilm cam2 fps=8,fps=25; finds ''
    refilm cam2 "eq=brightness='0.2*sin(n/4)':eval=frame,lutyuv=y=val/3:$DURING"; finds ''
    for filter in "$FREEZE" fade=out:20:10 lutyuv=y=16+val/10; do
        for camera in cam{1..4}; do refilm "$camera" "$filter"; done
        finds ''
    done
    take_of video
    refilm cam2 trim=end_frame=1,tpad=stop_mode=clone:stop=59; finds 'camera cam2 is frozen in frames 0-59'
    awk '$1 == "cam2" { $6 += 400 } 1' "$FILMED/calibration.txt" > take/calibration.txt; finds ''
}

@test "mocap leaves a camera out, also from a chunk's first frame, and says so again when resumed" {
    take_of video joints.txt
    refilm cam2 "$FREEZE"; refilm cam3 "hflip=enable='gte(n,50)'"
    for _ in first resumed; do
        run -0 perfcap mocap take out EXPORT=none DETECT=off
        [[ $output == *'take: camera cam2 is frozen in frames 20-39, and is left out'*'cam3 is mirrored in frames 50-59'* ]]
    done
    pc-compare --max-rms 0.02 "$FILMED/truth/joints.tsv" out/joints.tsv
    cp "$FILMED"/video/* take/video
    run -0 perfcap mocap take out EXPORT=none DETECT=off FRAMES=0-39
    [[ $output != *camera* ]]
}

@test "a camera that was rolled or mirrored since calibration is found by what moves" {
    take_of video joints.txt
    refilm cam2 rotate=0.2
    run -1 perfcap check take
    [[ $output == *'camera cam2 shows the subject rolled by about 1'[0-3]' degrees'* ]]
    refilm cam2 crop=266:200,scale=320:240
    run -1 perfcap check take
    [[ $output == *'camera cam2 shows the subject 1.'[12]?' times as large'* ]]
    refilm cam2 hflip
    run -0 perfcap mocap take out EXPORT=none DETECT=off
    [[ $output == *'camera cam2 is mirrored in frames 0-59, and is left out'* ]]
    pc-compare --max-rms 0.02 "$FILMED/truth/joints.tsv" out/joints.tsv
}

@test "a plate is estimated without the frames in which its camera is left out" {
    take_of video
    refilm cam2 "drawbox=c=black:t=fill:enable='gte(n,15)'"
    echo 'cam2 15 59' > take/faults.tsv
    pc-plate --take take --only cam2 > black.pnm
    refilm cam2 "drawbox=c=white:t=fill:enable='gte(n,15)'"
    pc-plate --take take --only cam2 | cmp - black.pnm
}

@test "studio leaves out a knocked camera, as if the take's own table did" {
    take_of video plates template.ply
    refilm cam2 "$KNOCK=enable='gte(n,3)'"
    run -0 perfcap studio take out EXPORT=none FRAMES=0-5
    [[ $output == *'camera cam2 has been knocked or moved in frames 3-5, and is left out'* && $output != *'is off'* ]]
    cp "$FILMED/video/cam2.mp4" take/video
    echo 'cam2 3 5' > take/faults.tsv
    perfcap studio take listed EXPORT=none FRAMES=0-5
    pc-compare --max-rms 0.002 listed/mesh out/mesh
    pc-compare --max-rms 0.015 "$FILMED/truth/mesh/000005.ply" out/mesh/000005.ply
    echo 'cam2 5 3' > take/faults.tsv
    refuses "take/faults.tsv: line 1: '5' to '3' are not rising frames" perfcap studio take out
}

@test "masks are watched too" {
    take_of masks template.ply
    pc-frames --take take --masks --only cam3 | ffmpeg -v error -f image2pipe -i - \
        -filter_complex "hflip=enable='between(n,4,7)'" -c:v ffv1 take/masks/cam3.mkv
    rm take/masks/cam3.tif
    run -0 perfcap studio take out EXPORT=none FRAMES=0-9
    [[ $output == *'camera cam3 is mirrored in frames 4-7, and is left out'* ]]
    pc-compare --max-rms 0.015 "$FILMED/truth/mesh/000007.ply" out/mesh/000007.ply
    pc-frames --take "$FILMED" --masks --only cam3 | ffmpeg -v error -y -f image2pipe -i - \
        -filter_complex "pad=340:240:20:0,crop=320:240:20*(1-between(n\,20\,39)):0" -c:v ffv1 take/masks/cam3.mkv
    finds 'camera cam3 has been knocked or moved in frames 20-39'
}

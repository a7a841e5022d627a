#!/usr/bin/env bats
# perfcap capture, on folders as people have them.
load common
load pixels
load uncalibrated

setup_file() { film_uncalibrated; }

# put PATH...: the videos of the cameras in turn, under those names in ./phones.
put() {
    local camera=0
    for path; do
        mkdir -p "$(dirname "phones/$path")"
        cp "$FILMED/video/cam$((camera++ % 4 + 1)).mp4" "phones/$path"
    done
}

# finds 'CAMERA...': those are the cameras. What it said is in $output.
finds() {
    run -0 perfcap capture phones out UNTIL=lenses
    [[ $(awk 'NR > 1 { printf "%s%s", (NR > 2 ? " " : ""), $1 }' out/work/lenses/lenses.txt) == "$1" ]]
}

@test "capture turns loose videos into joints and meshes, says what it does, and resumes" {
    put cam{1,2,3,4}.MOV
    cp -r "$FILMED/pose" phones
    local settings=(DETECT=off HEIGHT=1.7 FRAMES=0-2 ADJUST=off EXPORT=none)
    perfcap capture phones out "${settings[@]}" > said
    [[ $(< said) == 'Found:'*'cam3: phones/cam3.MOV, 320 x 240, 25 frames'*'no calibration'*'phones/pose'*'Will:'* ]]
    [[ $(< said) == *'from the people'*'run outdoor'* ]]
    [[ $(listed out) == "calibration.txt joints.tsv mesh offsets.txt work" && -s out/mesh/000002.ply ]]
    stand_right 0.1 out/calibration.txt
    finite out/joints.tsv

    rm out/work/log.txt
    perfcap capture phones out "${settings[@]}"
    [[ ! -e out/work/log.txt ]]
    make -C out --question
    [[ $(listed phones) == "cam1.MOV cam2.MOV cam3.MOV cam4.MOV pose" ]]
}

@test "cameras may have any names, among stray files" {
    # shellcheck disable=SC2016
    put "Zoë's phone.mp4" 'a, b.mov' '#1 $(touch x);.mkv' IMG.mp4 img.MOV .hidden.mp4
    touch phones/{notes.txt,IMG.THM,Thumbs.db,plan.pdf,photo.jpg}
    finds "IMG Zoë's_phone a__b _1_\$(touch_x)_ img_2"
    [[ $output == *'camera a__b: phones/a, b.mov, '* && ! -e x && ! -e out/x ]]
}

@test "cameras may be in videos/, or each in a folder of its own" {
    put Videos/left.mp4 Videos/right.mp4 edit.mp4 pose/left_pose.mp4
    finds 'left right'
    [[ $output == *'warning: phones/edit.mp4: it is not taken for a camera'* ]]

    rm -r phones
    put video/left.mp4 video/right.raw video/top
    echo notes > phones/video/plan.pdf
    finds 'left right top'

    rm -r phones
    put 'day 1/left side/clip.mp4' 'day 1/right/DCIM/100GOPRO/clip.mp4'
    finds 'left_side right'
    cmp out/work/take/video/right.mp4 "$FILMED/video/cam2.mp4"
    put 'day 1/right/DCIM/100GOPRO/second.mp4'
    refuses 'phones/day 1/right: it has 2 videos, such as * give one take' perfcap capture phones out

    rm -r phones
    mkdir -p phones/{a,b}
    for camera in a b; do ffmpeg -v error -i "$FILMED/video/cam1.mp4" -frames 3 "phones/$camera/%d.png"; done
    finds 'a b'
}

@test "a fault is named by the user's own path" {
    put 'left/my clip.mp4' right/clip.mp4
    echo broken > 'phones/left/my clip.mp4'
    refuses 'perfcap: phones/left/my clip.mp4: ' perfcap capture phones out
    rm -r phones/*
    touch phones/notes.txt
    refuses 'phones: there are no videos in it' perfcap capture phones out
}

@test "a calibration is found in any format and folder, and matched to the videos" {
    put 'videos/rig cam'{1,2,3,4}.mp4
    cp -r "$FILMED/pose" phones
    pc-calib --input "$FILMED" --format colmap --output phones/setup/sparse 2> /dev/null
    run -0 perfcap capture phones out DETECT=off UNTIL=pose FRAMES=0-1 ADJUST=off EXPORT=none
    [[ $output == *"a calibration in COLMAP's format"* && $output != *'calibrate the cameras'* ]]
    [[ $output == *"its camera cam2 is taken for the take's rig_cam2"* ]]
    below "$(figure mean --frames 0-1 "$FILMED/truth/joints.tsv" out/joints.tsv)" 0.04
    [[ $(listed out) == "joints.tsv mesh work" ]]

    echo nonsense > phones/setup/sparse/cameras.txt
    run -0 perfcap capture phones out UNTIL=lenses
    [[ $output == *'no calibration'*'cameras.txt'*'the run goes without it'* ]]
}

@test "calibrated videos of uneven length are brought into step by their motion, once" {
    put cam{1,2,3,4}.mp4
    cp "$FILMED/calibration.txt" phones
    ffmpeg -v error -y -i "$FILMED/video/cam2.mp4" -vf trim=start_frame=7,setpts=PTS-STARTPTS -crf 12 phones/cam2.mp4
    run -0 perfcap capture phones out UNTIL=sync
    [[ $output == *'by their sound or their motion'* && $(delay cam2 out/work/take/offsets.txt) == -7 ]]
    perfcap capture phones out UNTIL=sync
    [[ $(grep -c ^pc-sync out/work/log.txt) == 1 ]]
}

@test "a board and its footage are found" {
    board() { mkdir -p "phones/$1" && printf 'kind chessboard\nsquares 5 4\nsquare 0.1\n' > "phones/$1/board.txt"; }
    put left.mp4 right.mp4 calibration/{left,right}.mp4
    board calibration
    finds 'left right'
    [[ $output == *'phones/calibration/board.txt'* && out/work/take/board -ef phones/calibration ]]

    rm -r phones
    put {left,right}/{jump,board}.mp4
    board .
    finds 'left right'
    [[ out/work/take/board/right.mp4 -ef phones/right/board.mp4 ]]

    rm -r phones
    put boardwalk.mp4 pier.mp4 calib_pier.mp4
    finds 'boardwalk pier'
    [[ $output == *'calib_pier.mp4: it is not taken for a camera'* ]]
    board .
    finds 'boardwalk pier'
    [[ out/work/take/board/calib_pier.mp4 -ef phones/calib_pier.mp4 ]]
}

@test "capture chooses the recipe that suits the take" {
    chooses() { [[ $(perfcap capture take out "${@:2}" CHECK=off FRAMES=99 2>&1) == *"run $1: "* ]]; }
    pc-synth --output take --frames 0-1 --views 6 --size 80x60 --edge 0.04 --give video,plates,coarse,joints,template,scans
    mkdir spare
    chooses detail
    mv take/{coarse,plates,joints.txt} spare
    chooses face
    mv take/scans spare
    chooses outdoor
    mv spare/plates take
    chooses studio
    mv spare/joints.txt take
    chooses outdoor
}

@test "check does not vouch for what it could not look at" {
    mkdir phones
    refuses 'phones: there is no footage in it' perfcap check phones
    cp "$FILMED/calibration.txt" phones
    refuses 'phones: there is no footage in it' perfcap check phones
    rm phones/calibration.txt
    put videos/cam{1,2,3,4}.mp4
    run -0 perfcap check phones
    [[ $output == *'cam4, 320 x 240'*'0-59'*'not checked until they are calibrated' ]]
    cp "$FILMED/calibration.txt" phones
    run -0 perfcap check phones FRAMES=0-5
    [[ $output == *'no mistake was found'* ]]
}

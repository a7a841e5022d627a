#!/usr/bin/env bats
# The recipe calibrate, and the stages by which any recipe makes a calibration.
load common
load pixels
load uncalibrated

setup_file() { film_uncalibrated; }

give() {
    mkdir take
    for part in video "$@"; do cp -r "$FILMED/$part" take; done
    printf 'EXPORT=none\nADJUST=off\n' > take/settings.txt
}

# started: the tools of the log, in their order.
started() { sed -nE 's/^pc-([a-z]+) .*/\1/p' out/work/log.txt | xargs; }

@test "calibrate places the cameras by a take's keypoints, and redoes only what has changed" {
    give pose
    find take -printf '%p %T@\n' > before
    starts calibrate "lenses locate people sync" DETECT=off HEIGHT=1.7
    [[ $(listed out) == "calibration.txt offsets.txt work" ]]
    stand_right 0.1 out/calibration.txt
    find take -printf '%p %T@\n' | cmp before -
    starts calibrate "" DETECT=off HEIGHT=1.7
    make -C out --question

    distances out/calibration.txt > short
    starts calibrate "locate people" DETECT=off HEIGHT=2.04
    distances out/calibration.txt | paste short - | awk '($2 / $1 - 1.2) ^ 2 > 0.03 ^ 2 { exit 1 }'
    starts calibrate "" DETECT=off HEIGHT=2.04 UNTIL=people
    [[ $(listed out) == work ]]
}

@test "the calibration's warnings come again when a run is resumed" {
    give pose
    perfcap calibrate take out DETECT=off 2> first
    grep 'warning: .*HEIGHT' first
    starts calibrate "" DETECT=off 2> second
    cmp first second
    perfcap calibrate take out DETECT=off HEIGHT=1.7 2> third
    run -1 grep HEIGHT third
}

@test "a recipe makes the calibration that it lacks, and the next take can use it" {
    give pose joints.txt
    run -0 perfcap mocap take out DETECT=off HEIGHT=1.7 FRAMES=20-23
    [[ $output == *'take/joints.txt: it is not used'* ]]
    [[ $(listed out) == "calibration.txt joints.tsv offsets.txt work" ]]
    grep '^pc-locate .* --frames 0-59 ' out/work/log.txt
    mv out/joints.tsv first.tsv

    cp out/calibration.txt out/offsets.txt take
    rm take/joints.txt
    perfcap mocap take piped DETECT=off UNTIL=people FRAMES=20-23 CALIBRATION=<(cat take/calibration.txt)
    perfcap mocap take out DETECT=off FRAMES=20-23
    cmp first.tsv out/joints.tsv
    [[ $(listed out) == "joints.tsv work" && ! -e out/work/locate/calibration.txt ]]
}

@test "a long take is calibrated from half a minute round the frames that are asked for" {
    give pose
    # At this rate, that is 30 frames.
    for run in 'mocap 0-59 15-44' 'mocap 50-52 30-59' 'calibrate 5-24 5-24'; do
        read -r recipe frames excerpt <<< "$run"
        rm -rf out
        perfcap "$recipe" take out DETECT=off FPS=1 "FRAMES=$frames" UNTIL=locate || true
        grep "^pc-locate .* --frames $excerpt " out/work/log.txt
    done
}

@test "the network finds people once, also in videos that start apart" {
    needs_network
    give
    ffmpeg -v error -y -i "$FILMED/video/cam2.mp4" \
        -vf trim=start_frame=4,setpts=PTS-STARTPTS,tpad=stop=4:stop_mode=clone -crf 12 take/video/cam2.mp4
    perfcap calibrate take out HEIGHT=1.7 ADJUST=on
    [[ $(started) == "lenses sync detect locate retime people adjust" ]]
    cmp out/calibration.txt out/work/cameras/calibration.txt
    stand_right 0.15 out/calibration.txt
    below "$(delay cam2 out/offsets.txt) + 4" 0.5
    below -0.5 "$(delay cam2 out/offsets.txt) + 4"
    starts mocap "people" HEIGHT=1.7 UNTIL=people FRAMES=10-19
}

@test "sound gives the delays before the people are looked at" {
    give pose
    for camera in 1 2 3 4; do
        ffmpeg -v error -y -i "$FILMED/video/cam$camera.mp4" -f lavfi -i anoisesrc=seed=1:d=4 -c:v copy \
            -af "atrim=start=$((camera == 3 ? 0 : 200))ms,asetpts=PTS-STARTPTS" "take/video/cam$camera.mp4"
    done
    perfcap calibrate take out UNTIL=sound
    below "$(delay cam3 out/work/take/offsets.txt)" 5.1
    below 4.9 "$(delay cam3 out/work/take/offsets.txt)"
    [[ $(listed out) == work ]]

    printf 'camera delay\ncam1 0\n' > take/offsets.txt
    starts calibrate "" UNTIL=sound
    [[ out/work/take/offsets.txt -ef take/offsets.txt ]]
}

@test "CAMERAS leaves a camera out of the calibration, though offsets.txt names it" {
    give pose
    printf 'camera delay\ncam4 1\n' > take/offsets.txt
    perfcap calibrate take out DETECT=off CAMERAS=cam1,cam2,cam3
    [[ $(awk 'NR > 1 { print $1 }' out/calibration.txt | xargs) == "cam1 cam2 cam3" ]]
    cp out/calibration.txt take
    perfcap mocap take out DETECT=off UNTIL=people FRAMES=0-3
}

@test "a calibration of lenses alone is kept, and the people give the poses" {
    give pose
    awk 'NR > 1 { for (i = 14; i <= 19; i++) $i = 0 } 1' "$FILMED/calibration.txt" > take/calibration.txt
    starts calibrate "locate people sync" DETECT=off HEIGHT=1.7
    stand_right 0.08 out/calibration.txt
    paste take/calibration.txt out/calibration.txt | awk 'NR > 1 && NR < 6 && ($4 - $23) ^ 2 > 1e-4 { exit 1 }'
}

# wave_board CAMERA FX FY CX CY: that lens's video of board.png, which tilts in all directions.
wave_board() {
    local a='0.6*sin(in)' b='0.6*cos(in)' corner=0 x y depth map=sense=destination:eval=frame
    for y in -120 120; do for x in -160 160; do
        depth="(1.2*$2+$y*sin($b)-$x*sin($a)*cos($b))"
        map+=":x$corner=$4+0.5+$2*$x*cos($a)/$depth:y$corner=$5+0.5+$3*($y*cos($b)+$x*sin($a)*sin($b))/$depth"
        corner=$((corner + 1))
    done; done
    ffmpeg -v error -nostdin -loop 1 -i board.png -frames 12 -crf 5 \
        -vf "pad=320:240:-1:-1:white,perspective=$map,format=yuv420p" "take/board/intrinsics/$1.mp4"
}

@test "a board that each camera saw alone gives the lenses, and the people give the poses" {
    give pose
    mkdir -p take/board/intrinsics
    printf 'kind chessboard\nsquares 8 5\nsquare 0.05\n' > take/board.txt
    pc-board --input take/board.txt --pixels 30 --output board.png
    tail -n +2 "$FILMED/calibration.txt" | while read -r name _ _ fx fy cx cy _; do
        wave_board "$name" "$fx" "$fy" "$cx" "$cy"
    done
    starts calibrate "corners lenses sync" UNTIL=corners
    [[ $(listed out) == work ]]
    starts calibrate "calibrate locate people" DETECT=off HEIGHT=1.7
    stand_right 0.08 out/calibration.txt
    cmp <(awk 'NR > 1 { printf "%.1f\n", $4 }' out/work/board/calibration.txt) \
        <(awk 'NR > 1 { printf "%.1f\n", $4 }' out/calibration.txt)
    rm -r take/pose
    run -1 perfcap calibrate take out DETECT=off
    [[ $output == *'calibrate needs footage of the board in which the cameras see it together, or people'* ]]
}

@test "a take that cannot be calibrated is told what it needs" {
    give
    refuses 'take: mocap needs calibration.txt, or else board.txt * openpose/ or pose/' \
        perfcap mocap take out DETECT=off
    refuses 'take: UNTIL=corners is for a take with board.txt' perfcap calibrate take out UNTIL=corners
    refuses 'HEIGHT wants a number' perfcap calibrate take out HEIGHT=176
    cp -r "$FILMED/pose" take
    refuses 'take: calibrate needs two or more cameras' perfcap calibrate take out CAMERAS=cam1
    refuses 'take: detail needs video/ and coarse/' perfcap detail take out
    cp "$FILMED/truth/colours.ply" take/template.ply
    refuses 'take/template.ply: it is in the world of a calibration' perfcap outdoor take out
    [[ $(started | tr ' ' '\n' | sort -u) == lenses ]]
    rm -r take/video
    refuses 'take/calibration.txt: there is no such file, and no video' perfcap studio take out
}

@test "a calibration.txt of the user's in the result's folder is left alone" {
    give pose
    perfcap calibrate take out DETECT=off
    cp out/calibration.txt made.txt
    for _ in 1 2; do
        perfcap mocap take out DETECT=off CALIBRATION=out/calibration.txt UNTIL=people FRAMES=0-3
        cmp made.txt out/calibration.txt
    done
    refuses "has a calibration.txt of yours" perfcap calibrate take out DETECT=off HEIGHT=2
    mkdir other
    echo mine > other/calibration.txt
    run -0 perfcap mocap take other DETECT=off FRAMES=0-1
    [[ $output == *'has a calibration.txt of yours'* && $(< other/calibration.txt) == mine ]]
}

@test "pc-retime gives each camera's keypoints the frames of the new delays" {
    give
    cp "$FILMED/calibration.txt" take
    printf 'camera delay\ncam1 1\n' > take/offsets.txt
    printf 'camera delay\ncam1 4.2\ncam2 1\n' > new.txt
    for frame in {0..9}; do
        for camera in 1 2 3; do echo "$frame cam$camera 0 nose $((100 + frame)) 50 0.9"; done
    done | sed '1i frame camera person landmark x y confidence' | tr ' ' '\t' > found.tsv
    pc-retime --take take --offsets new.txt --frames 0-9 --input found.tsv > moved.tsv
    [[ $(head -n 1 moved.tsv) == '# frames 0-8' ]]
    [[ $(awk 'NR > 2 { print $2, $5 - 100 - $1 }' moved.tsv | sort | uniq -c | xargs) == '7 cam1 3 9 cam2 1 10 cam3 0' ]]
    tail -n +3 moved.tsv | sort -c -s -n -k 1,1

    # A faster camera would need the pictures between those that were examined.
    ffmpeg -v error -y -i "$FILMED/video/cam2.mp4" -r 50 take/video/cam2.mp4
    [[ $(pc-retime --take take --offsets new.txt --frames 0-9 --input found.tsv | cut -f 1) == frame ]]
    refuses 'absent.txt: No such file' pc-retime --take take --offsets absent.txt --input found.tsv
}

#!/usr/bin/env bats
# Runs that are cut off, and footage that is. KILLS=20 kills each recipe that many times.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --frames 0-109 --views 4 --size 160x120 --edge 0.04 --speed 0.2 --give video,plates
}

# survives RECIPE TAKE SETTING...: each kill comes at a seeded share of an unbroken run's time.
survives() {
    local start=${EPOCHREALTIME/./} length run
    perfcap "$1" "$2" whole "${@:3}"
    length=$((${EPOCHREALTIME/./} - start)) RANDOM=1
    for _ in $(seq "${KILLS:-3}"); do
        rm -rf out
        setsid perfcap "$1" "$2" out "${@:3}" &
        run=$!
        sleep "$((length * (RANDOM % 100) / 100))e-6"
        kill -KILL -- -$run $run 2> /dev/null || true
        wait $run || true
        # The chunks of a stage that has no state are never made twice.
        find out -regex '.*/\(masks\|hull\|fit\|refine\)/[0-9]*\.\(ply\|tif\)' -printf '%p %T@\n' > finished || true
        perfcap "$1" "$2" out "${@:3}"
        find out -printf '%p %T@\n' > now
        run -1 grep -vxFf now finished
        diff -r -x work -x report.html whole out
    done
}

@test "studio carries on after a kill, to the same bytes" { survives studio "$TAKE" FRAMES=47-52; }

@test "outdoor carries on after a kill, to the same bytes" {
    cp -r "$TAKE" take
    awk '$1 == 47 { print $2, $3, $4, $5 }' take/truth/joints.tsv > take/joints.txt
    cp take/truth/mesh/000047.ply take/template.ply
    survives outdoor take FRAMES=47-52 DETECT=off
}

@test "so does a run that is split, goes both ways and has a repair" {
    mkdir repairs && cp "$TAKE/truth/mesh/000047.ply" repairs
    cp -r "$TAKE" take && cp take/truth/mesh/000052.ply take/template.ply
    survives studio take FRAMES=45-53 REFERENCE=52 REPAIRS=repairs SPLIT=on EXPORT=none
}

@test "a kill while the folder is being claimed does not bar it" {
    mkdir -p out/work && : > out/work/format.part
    perfcap studio "$TAKE" out FRAMES=0 UNTIL=masks
    [[ -s out/work/format && ! -e out/work/format.part ]]
}

@test "a damaged video is named with the frames that would work, and that run keeps what was done" {
    cp -r "$TAKE" take
    spoil() { # CAMERA PACKET
        local place
        place=$(ffprobe -v error -show_entries packet=pos -of csv=p=0 "take/video/$1.mp4" | sed -n "$(($2 + 1))p")
        head -c 8 /dev/zero | tr '\0' '\377' | dd of="take/video/$1.mp4" bs=1 seek="$place" conv=notrunc status=none
    }
    spoil cam1 105 && spoil cam3 70
    refuses "perfcap: take/video/cam3.mp4: frame 70: the video is damaged*FRAMES=0-69 would work" \
        perfcap studio take out UNTIL=hull
    stat -c %y out/work/masks/000000.tif > before
    perfcap studio take out UNTIL=hull FRAMES=0-69
    stat -c %y out/work/masks/000000.tif | cmp before -
}

@test "a video that was cut short can be used as far as it goes" {
    cp -r "$TAKE" take
    ffmpeg -v error -y -i "$TAKE/video/cam2.mp4" -c copy -movflags faststart take/video/cam2.mp4
    truncate -s "$(ffprobe -v error -show_entries packet=pos -of csv=p=0 take/video/cam2.mp4 | sed -n 21p)" take/video/cam2.mp4
    truncate -s -5 take/video/cam2.mp4
    refuses "take/video/cam2.mp4: frame 19: *FRAMES=0-18 would work" perfcap studio take out UNTIL=masks
    perfcap studio take out UNTIL=masks FRAMES=0-18
}

#!/usr/bin/env bats
# Patch tracking after a loss: it finds the same skin again, and names the frames that it cannot vouch for.
load common

# A pixel spans 0.0008, and an undisturbed track is about 0.0002 off.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --shape face --frames 0-27 --speed 2 --size 320x320 --edge 0.006 \
        --give images,scans,plates
}

# edit FIRST SHOT...: a take whose frames from FIRST on show those filmed frames. N:FILTER also
# puts the pictures through an ffmpeg filter, and has no scan.
edit() {
    local frame=$1 shot from to camera
    mkdir -p take/images/cam{1,2,3,4} take/scans truth
    cp "$FILMED/calibration.txt" take
    cp "$FILMED/truth/mesh/$(printf %06d "$2").ply" take/template.ply
    echo "FRAMES=$1-$(($1 + $# - 2))" > take/settings.txt
    for ((to = 0; to < frame; to++)); do
        for camera in cam{1,2,3,4}; do ln -s "$FILMED/images/$camera/000000.tif" "take/images/$camera/$(printf %06d $to).tif"; done
    done
    for shot in "${@:2}"; do
        from=$(printf %06d "${shot%%:*}") to=$(printf %06d "$frame")
        frame=$((frame + 1))
        cp "$FILMED/truth/mesh/$from.ply" "truth/$to.ply"
        [[ $shot == *:* ]] || cp "$FILMED/scans/$from.ply" "take/scans/$to.ply"
        for camera in cam{1,2,3,4}; do
            if [[ $shot == *:* ]]; then
                ffmpeg -nostdin -v error -i "$FILMED/images/$camera/$from.tif" -vf "${shot#*:}" -pix_fmt rgb24 \
                    "take/images/$camera/$to.tif"
            else
                ln -s "$FILMED/images/$camera/$from.tif" "take/images/$camera/$to.tif"
            fi
        done
    done
}

DARK=lutrgb=r=4:g=4:b=4

# hand X: a filter that holds a piece of skin, upside down, before the face.
hand() { echo "split[a][b];[b]crop=80:110:120:50,vflip[b];[a][b]overlay=$1:150:format=rgb"; }

track() { pc-patch --take take --template take/template.ply "$@"; }
on_skin() { below "$(figure mean --in-order --frames "$1" truth "$2")" "${3:-0.00035}"; }

@test "after jump cuts it is on the same skin at once, with scans or without" {
    edit 0 0 1 14 15 25 9 0
    track --scans take/scans > scanned.ply 2> said
    for frame in 2 4 5; do on_skin $frame scanned.ply; done
    on_skin 6 scanned.ply 0.00015
    track > plain.ply
    on_skin 6 plain.ply 0.0005
    run ! grep "not found" said
}

@test "a start that is far off and turned is mended" {
    edit 0 0 20
    track --frames 0 --save state > /dev/null
    pc-split --input truth --frames 1 'text/%d.obj'
    mkdir start
    awk '$1 == "v" { x = $2; y = $3 - 1.5; $2 = 0.8 * x - 0.6 * y + 0.05; $3 = 0.6 * x + 0.8 * y + 1.46 } 1' \
        text/1.obj > start/000001.obj
    below 0.04 "$(figure mean --in-order --frames 1 truth start)"
    track --frames 1 --resume state --start start --scans take/scans > scanned.ply
    on_skin 1 scanned.ply
    track --frames 1 --resume state --start start > plain.ply
    on_skin 1 plain.ply 0.0006
}

@test "a hand that passes is named, and does not drag the mesh away" {
    local shots=(0 1)
    for frame in 2 3 4 5 6 7 8; do shots+=("$frame:$(hand $((frame * 16 + 30)))"); done
    edit 0 "${shots[@]}" 9 10
    track --scans take/scans > tracked.ply 2> said
    [[ $(< said) == "pc-patch: warning: frames 2-8: up to "*"% of the surface is hidden"* ]]
    on_skin 2-8 tracked.ply 0.001
    on_skin 9-10 tracked.ply
}

@test "a recovery gives the same bytes on any machine, and after resuming within the loss" {
    edit 0 0 1 "2:$DARK" "3:$DARK" 16 "17:$(hand 120)" 18
    same_everywhere track --scans take/scans
    for frames in 0-2 3-5 6; do
        track --scans take/scans --frames $frames --save state ${resume:+--resume state} >> resumed.ply
        resume=yes
    done
    cmp plain.out resumed.ply
}

@test "a checkpoint without the record of losses still opens" {
    edit 0 0 1 2
    track --frames 0-1 --save state > /dev/null
    read -r name version frame size _ < state
    { echo "$name $version $frame $((size - 8))" && tail -n +2 state | head -c -8; } > older
    track --frames 2 --resume state > now.ply
    track --frames 2 --resume older | cmp now.ply -
}

@test "dark frames are named in the report, chunk by chunk, until they are mended" {
    edit 46 0 1 2 "3:$DARK" "4:$DARK" "5:$DARK" 12 13
    perfcap face take out EXPORT=report 2> said
    for frames in "frame 49" "frames 50-51"; do
        grep "warning: $frames: the subject is not found" said
        grep -q "$frames: the subject is not found" out/report.html
    done
    on_skin 52-53 out/mesh
    perfcap face take split EXPORT=none SPLIT=on 2> said
    grep "frames 49-51: the subject is not found" said
    on_skin 52-53 split/mesh

    for camera in cam{1,2,3,4}; do
        for frame in 0 1; do ln -sf "$FILMED/images/$camera/00000$((frame + 4)).tif" "take/images/$camera/00005$frame.tif"; done
    done
    perfcap face take out EXPORT=report
    grep -q "frame 49: the subject is not found" out/report.html
    run ! grep -q "50-51: the subject is not found" out/report.html
}

@test "a loss that lasts to the end fails, and leaves the frames before it" {
    edit 46 0 1 2 "3:$DARK" "4:$DARK" "5:$DARK"
    run -1 perfcap face take out EXPORT=none
    [[ $output == *"frame 49: the track is lost: from there on"*"the result holds frames 46-48" ]]
    [[ $(listed out/mesh) == "000046.ply 000047.ply 000048.ply" ]]
    on_skin 46-48 out/mesh
}

@test "so does one that lasts back to the start" {
    edit 0 5 "1:$DARK" "2:$DARK" 4 5
    run -1 perfcap face take out EXPORT=none FRAMES=1-4 REFERENCE=4
    [[ $output == *"frame 2: the track is lost: from there back"*"the result holds frames 3-4" ]]
}

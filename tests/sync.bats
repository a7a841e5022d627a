#!/usr/bin/env bats
# Delays from the sound. check.bats has those from the motion alone.
load common

ff() { ffmpeg -nostdin -v error -y "$@"; }

# hall SEED [SECONDS]: makes the sound of the room.
hall() { mkdir -p take/video && ff -f lavfi -i "anoisesrc=duration=${2:-6}:color=pink:seed=$1:r=16000" hall.wav; }

# heard FILE START SECONDS RATE [OPTION...]: a video of that sound, with a noise of its own.
heard() {
    ff -f lavfi -i "color=size=64x48:rate=$4" -ss "$2" -i hall.wav \
        -f lavfi -i "anoisesrc=seed=$((++microphone + 100)):amplitude=0.3:r=16000" \
        -filter_complex '[1][2]amix' -t "$3" "${@:5}" "take/video/$1"
}

mute() { ff -f lavfi -i color=size=64x48 -t 1 "take/video/$1"; }
delays() { pc-sync --take take "$@" | tail -n +2 | xargs; }

@test "tracks match through echo, noise and drift, and unrelated or looping ones do not" { unit sound; }

@test "the sound gives delays, through noise and another codec, with no calibration or a guess" {
    hall 1
    heard a.mp4 1 3 25 -ar 44100 -ac 2; heard b.mkv 0.2 3 25 -c:a flac; heard c.mov 1.5 3 25 -c:a pcm_s16le
    [[ $(delays) == 'a 12.5 b 32.5 c 0' ]]
    pc-lenses --take take > guess.txt
    [[ $(delays --cameras guess.txt --threads 1) == 'a 12.5 b 32.5 c 0' ]]
    [[ $(delays --only a,b) == 'a 0 b 20' ]]
}

@test "videos may be a minute apart, at other rates, and need not all overlap" {
    hall 1 70
    heard a.mkv 0 64 10 -c:a flac; heard b.mkv 61 8 60 -ar 48000 -c:a flac; heard c.mkv 66.01 3 25 -c:a flac
    [[ $(delays) == 'a 660.1 b 300.6 c 0' ]]
    refuses 'the sound of camera a matches that of b at no one place' pc-sync --take take --by sound --seconds 30
}

@test "sound that starts late, has a gap, or follows a silent or useless track keeps its time" {
    hall 1
    heard a.mkv 1 4 25 -c:a flac
    local picture=(-f lavfi -i color=size=64x48:rate=25:d=4)
    ff "${picture[@]}" -itsoffset 0.6 -ss 0.6 -i hall.wav -c:a flac take/video/b.mkv
    ff "${picture[@]}" -i hall.wav -af 'aselect=not(between(t\,0.3\,1))' -c:a pcm_s16le take/video/c.mkv
    ff "${picture[@]}" -f lavfi -i anullsrc=d=4 -i hall.wav -map 0 -map 1 -map 2 -c:a flac take/video/d.mkv
    ff "${picture[@]}" -f lavfi -i sine=d=4 -f lavfi -i anoisesrc=d=4:seed=7 -i hall.wav -map 0 -map 1 -map 2 -map 3 \
        -c:a flac take/video/e.mkv
    [[ $(delays) == 'a 0 b 25 c 25 d 25 e 25' ]]
}

@test "a camera that is not found is an error, or else is left out with a warning" {
    hall 1; heard b.mov 1 3 25; heard c.mov 0.2 3 25
    hall 2; heard a.mov 0 3 25
    refuses 'the sound of camera a matches that of b at no one place' pc-sync --take take --by sound
    mute a.mov
    refuses 'a.mov: it has no sound' pc-sync --take take --by sound
    refuses 'a.mov: it has no sound, and the motion is of no use without a calibration' pc-sync --take take
    [[ $(delays --by sound --if-possible 2> warnings) == 'b 0 c 20' ]]
    grep 'warning: .*a.mov: it has no sound; so far there is no delay for a$' warnings
    mute b.mov; mute c.mov
    [[ $(pc-sync --take take --by sound --if-possible 2>&1) == 'camera delay' ]]
}

@test "the time that sound travels is allowed for, from where it was made" {
    hall 1; heard a.mkv 1 3 50 -c:a flac; heard b.mkv 0.99 3 50 -c:a flac
    refuses 'needs a calibration' pc-sync --take take --source stage
    {
        echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
        echo a 64 48 90 90 32 24 0 0 0 0 0 0 0 0 0 0 0 3
        echo b 64 48 90 90 32 24 0 0 0 0 0 0 0 1.5708 0 0 0 6.43
    } > take/calibration.txt
    [[ $(delays) == 'a 0 b 0.5' && $(delays --source stage) == 'a 0 b 0' ]]
    [[ $(delays --source 6.43,0,0) == 'a 0 b 1.53' ]]
    refuses "--source is '1,2', not stage or X,Y,Z" pc-sync --take take --source 1,2
    mute b.mkv
    refuses 'the motion in camera a matches * at no one place' pc-sync --take take
}

@test "the motion places a silent camera among those that the sound has" {
    pc-synth --output filmed --frames 0-59 --views 4 --size 160x120 --edge 0.04 --give video
    hall 1
    cp filmed/calibration.txt take
    for camera in cam1:0 cam2:24 cam3:10 cam4:21; do
        local name=${camera%:*} start=${camera#*:} sound=(-c:a flac)
        [[ $name != cam4 ]] || sound=(-an)
        ff -i filmed/video/"$name".* -ss "$((40 * start))ms" -i hall.wav -t 3 "${sound[@]}" \
            -vf "trim=start_frame=$start,setpts=PTS-STARTPTS" -crf 15 "take/video/$name.mkv"
    done
    [[ $(delays --length 30) == 'cam1 24 cam2 0 cam3 14 cam4 3' ]]
}

@test "delays are in frames of the true rate, where the header has none or twice that" {
    hall 1
    for name in a.wmv b.nut; do
        rm -f take/video/*
        heard "$name" 0 3 50; heard "c.${name#*.}" 1 3 50
        [[ $(delays) == "${name%.*} 50 c 0" ]]
    done
    rm take/video/*
    for camera in a:0 b:1; do
        heard whole.mov "${camera#*:}" 3 30 -bf 0 -c:a pcm_s16le
        ff -i take/video/whole.mov -c copy -bsf:v h264_mp4toannexb "take/video/${camera%:*}.avi"
        rm take/video/whole.mov
    done
    [[ $(delays) == 'a 30 b 0' ]]
}

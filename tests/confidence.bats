#!/usr/bin/env bats
# What the tracker cannot vouch for, it says: by a low confidence, a warning or an error.
load common

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-11 --views 4 --size 320x240 --edge 0.04 --trousers \
        --give video,plates,joints
}

# take_of PART...: the cameras, videos and joints, and these parts.
take_of() {
    rm -rf take out && mkdir take
    for part in calibration.txt video joints.txt "$@"; do cp -r "$FILMED/$part" take; done
}

# move STATEMENTS: changes the first joints, whose x, y and z are $2, $3 and $4 in awk.
move() { awk "NR > 1 { $1 } 1" "$FILMED/joints.txt" > take/joints.txt; }

# refilm CAMERA FILTER
refilm() { ffmpeg -nostdin -v error -y -i "$FILMED/video/$1.mp4" -vf "$2" -qp 0 "take/video/$1.mp4"; }

mocap() { perfcap mocap take out EXPORT=none DETECT=off "$@"; }

# sure POSES [JOINTS]: the share of the rows, or of those whose joint matches, with 0.5 or more.
sure() {
    finite "$1" && awk -v joints="${2:-.}" 'NR > 1 && $2 ~ joints { n++; sure += $6 >= 0.5 }
        END { if (!n) exit 1; print sure / n }' "$1"
}

@test "a sound take is followed surely, with no warning, with plates or without" {
    for parts in '' plates; do
        take_of $parts
        run -0 mocap
        [[ -z $output ]]
        below 0.95 "$(sure out/joints.tsv)"
    done
}

# shellcheck disable=SC2016
@test "joints beside the actor or with the wrong axis up stop a run with plates, and are warned of without" {
    for mistake in '$2 += 0.6; $4 += 0.3' 'y = $3; $3 = -$4; $4 = y'; do
        take_of plates; move "$mistake"
        refuses 'take/joints.txt: it misses the subject at frame 0' mocap
        take_of; move "$mistake"
        run -0 mocap FRAMES=0-3
        [[ $output == *'warning: the joints miss the subject at frame 0'* ]]
        below "$(sure out/joints.tsv)" 0.05
    done
}

@test "an empty stage is warned of, and has no confidence" {
    take_of; rm -r take/video; cp -r "$FILMED/plates" take/video
    run -0 mocap FRAMES=0
    [[ $output == *'warning: the joints miss the subject at frame 0'* ]]
    below "$(sure out/joints.tsv)" 0.05
}

@test "a blank first frame is warned of in one camera, and stops a run in all" {
    local black='drawbox=c=black:t=fill:enable=lt(n\,1)'
    take_of; refilm cam2 "$black"
    run -0 mocap FRAMES=0-3
    [[ $output == *'warning: take: frame 0 is blank in camera cam2;'* ]]
    for camera in cam1 cam3 cam4; do refilm $camera "$black"; done
    refuses 'take: frame 0 is blank in camera cam1 and others' mocap
    mocap FRAMES=1-3
}

@test "swapped videos are warned of without plates" {
    take_of; cp "$FILMED/video/cam2.mp4" take/video/cam3.mp4; cp "$FILMED/video/cam3.mp4" take/video/cam2.mp4
    run -0 mocap
    [[ $output == *'warning: take: camera cam2 is swapped with cam3 in frames 0-'*'left out'* ]]
}

# The forearm learns the colours of the stage behind it, and fits them as well as any bone does.
@test "a limb that starts in the air is doubted, and the rest of the body is not" {
    take_of
    # shellcheck disable=SC2016
    move 'if ($1 == "l_elbow") { x = $2; y = $3; z = $4 } else if ($1 == "l_wrist") { $2 = x; $3 = y + 0.27; $4 = z }'
    pc-body --joints take/joints.txt | pc-girth --take take --keep-shape --output body.txt
    pc-pose --take take --body body.txt --frames 0 --output poses.tsv
    below "$(sure poses.tsv l_wrist)" 0.5
    below 0.99 "$(sure poses.tsv 'hip|knee|ankle|r_wrist')"
}

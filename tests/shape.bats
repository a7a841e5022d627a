#!/usr/bin/env bats
# pc-keyframes and pc-shape: a skinned template's rest shape from many frames.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    cd "$BATS_FILE_TMPDIR" || return
    pc-synth --output take --frames 0-23 --speed 4 --views 4 --size 320x240 --edge 0.03 --trousers \
        --give video,masks,template,joints
    cd take || return
    pc-frames --take . --masks --crop --output masks.tif
    pc-body --joints joints.txt --template template.ply | pc-girth --take . --keep-shape --output body.txt
    pc-pose --rough --take . --body body.txt --output track.tsv
    pc-keyframes --take . --body body.txt --input track.tsv --most 6 --pictures-out keys.tif --output keys.tsv
    pc-mould --cameras calibration.txt --input body.txt --edge 0.03 |
        pc-rig --take . --body body.txt --template - --trust-template --bindings bindings.tsv --output guess.ply
}

keyframes() { pc-keyframes --take "$TAKE" --body "$TAKE/body.txt" "$@"; }
frames() { tail -n +2 "$1" | cut -f 1 | uniq; }
off() { figure surface "$TAKE/template.ply" "$1"; }

shape() {
    pc-shape --take "$TAKE" --body "$TAKE/body.txt" --template "$TAKE/guess.ply" \
        --bindings "$TAKE/bindings.tsv" --poses "$TAKE/keys.tsv" --pictures "$TAKE/keys.tif" "$@"
}

@test "the rest shape's parts have the right values" {
    unit shape
}

@test "key frames start with the body's own, reach far into the take, and may lie before it" {
    [[ $(frames "$TAKE/keys.tsv" | xargs) == "0 "* && $(frames "$TAKE/keys.tsv" | wc -l) == 6 ]]
    below 11 "$(frames "$TAKE/keys.tsv" | tail -n 1)"
    same_everywhere keyframes --input "$TAKE/track.tsv"
    awk 'NR == 1 || $1 >= 21' "$TAKE/track.tsv" > later.tsv
    awk 'NR == 1 || $1 <= 21' "$TAKE/track.tsv" > earlier.tsv
    keyframes --input later.tsv --earlier earlier.tsv --most 5 --output keys.tsv
    frames keys.tsv | sort -nc
    frames keys.tsv | grep -x 21
    below "$(frames keys.tsv | head -n 1)" 15
}

@test "a general body takes the actor's shape, with masks and without" {
    shape --masks "$TAKE/masks.tif" --output masked.ply
    shape --output plain.ply
    below "$(off masked.ply)" "0.8 * $(off "$TAKE/guess.ply")"
    below "$(off plain.ply)" "0.9 * $(off "$TAKE/guess.ply")"
    same_everywhere shape --masks "$TAKE/masks.tif" --rounds 1
}

@test "the pose tracker takes pictures that are windows" {
    pc-pose --take "$TAKE" --body "$TAKE/body.txt" --frames 0 --output whole.tsv
    pc-pose --take "$TAKE" --body "$TAKE/body.txt" --frames 0 --pictures "$TAKE/keys.tif" --output cut.tsv
    diff <(cut -f 1-5 whole.tsv) <(cut -f 1-5 cut.tsv)
    below 0.5 "$(awk 'NR > 1 { sum += $6 } END { print sum / (NR - 1) }' cut.tsv)"
}

@test "the network gives masks of key frames where the tracks have the actors" {
    pc-detect --check || skip "the network cannot run"
    pc-detect --take "$TAKE" | pc-people --take "$TAKE" --tracks tracks.tsv --output /dev/null
    pc-detect --take "$TAKE" --pictures "$TAKE/keys.tif" --tracks tracks.tsv --masks-out soft.tif --output /dev/null
    shape --masks soft.tif --output soft.ply
    below "$(off soft.ply)" "0.9 * $(off "$TAKE/guess.ply")"
    refuses "--tracks needs a calibration" pc-detect --take "$TAKE" --tracks tracks.tsv --uncalibrated
}

@test "key frames that do not go together are refused" {
    refuses "keys.tif: *frame 99" shape --frame 99
    refuses "keys.tsv: it lacks frame 99, which the body starts in" pc-mould --cameras "$TAKE/calibration.txt" \
        --input "$TAKE/body.txt" --masks "$TAKE/masks.tif" --poses "$TAKE/keys.tsv" --frame 99
    awk 'NR == 1 || $1 == 0' "$TAKE/keys.tsv" > first.tsv
    refuses "first.tsv: *frame" shape --poses first.tsv
}

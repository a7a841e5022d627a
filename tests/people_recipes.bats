#!/usr/bin/env bats
# mocap and outdoor with keypoints: the network's, or the take's own.
load common
load pixels

# Frames 47 to 52 are two chunks. Seen: 40 mm from the network's skeleton, whose joints are not the
# dancer's, and 1 to 3 mm from true joints or keypoints.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-52 --views 4 --size 320x240 --edge 0.04 --trousers --no-shadows \
        --give images,plates
    awk '$1 == 47 { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" > "$FILMED/joints.txt"
}

give() {
    mkdir take
    for part in calibration.txt images "$@"; do cp -r "$FILMED/$part" take; done
    printf 'FRAMES=47-52\nEXPORT=none\n' > take/settings.txt
}

needs_network() { pc-detect --check || skip "the network cannot run"; }

# tracks METRES [FRAMES]
tracks() {
    local frames=${2:-47-52}
    follows mean "$1" "$frames" "$FILMED/truth/joints.tsv" 20 out/joints.tsv
}

# openpose FRAME...: writes the true joints of those frames as BODY_25, and nobody in all others.
openpose() {
    mkdir -p take/openpose/cam{1,2,3,4}
    awk 'NR > 1 { print $1 "/" $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" | pixels_of take | awk -v seen=" $* " '
        { keypoint[$2, $1] = $3 "," $4 ",0.9" }
        END {
            split("- neck r_shoulder r_elbow r_wrist l_shoulder l_elbow l_wrist - r_hip r_knee r_ankle " \
                "l_hip l_knee l_ankle - - head head - - - - - -", names)
            for (c = 1; c <= 4; c++) for (frame = 0; frame <= 52; frame++) {
                numbers = ""
                for (i = 1; i <= 25; i++) {
                    key = "cam" c SUBSEP frame "/" names[i]
                    numbers = numbers (i > 1 ? "," : "") (key in keypoint ? keypoint[key] : "0,0,0")
                }
                file = sprintf("take/openpose/cam%d/%06d.json", c, frame)
                print "{\"people\":[" (index(seen, " " frame " ") ? "{\"pose_keypoints_2d\":[" numbers "]}" : "") "]}" > file
                close(file)
            }
        }'
}

# empty FRAME...: those frames show the stage alone.
empty() {
    for camera in cam1 cam2 cam3 cam4; do
        for frame; do cp "$FILMED/plates/$camera.tif" "take/images/$camera/0000$frame.tif"; done
    done
}

@test "mocap needs only pictures and cameras, and asks the network only about new frames" {
    needs_network
    give
    starts mocap "detect people" UNTIL=people FRAMES=47-49
    [[ $(listed out) == work ]]
    starts mocap "adjust body detect girth motion people pose"
    grep -e '^pc-detect .*--resume work/detect/000047.state --frames 50-52' out/work/log.txt
    tracks 0.06
    starts mocap ""

    # Running on through both chunks gives the same bytes.
    perfcap mocap take whole THREADS=1
    [[ $(grep -c ^pc-detect whole/work/log.txt) == 1 ]]
    cmp out/joints.tsv whole/joints.tsv

    starts mocap "body girth motion pose pose pose" REFERENCE=49
    tracks 0.06
    refuses "take/images: 2 actors are wanted" perfcap mocap take out ACTORS=2
}

@test "with SPLIT the chunks are searched side by side, and the scout has keypoints of its own scale" {
    needs_network
    give
    perfcap mocap take out SPLIT=on
    [[ $(grep ^pc-detect out/work/log.txt | grep -vc -e --resume) == 2 ]]
    grep -e '^pc-pose .*--keypoints work/proxy .*--rough' out/work/log.txt
    tracks 0.06

    local small=(--cameras small.txt --pictures small.tif --body out/work/body/body.txt --rough)
    pc-proxy --take take --body out/work/body/body.txt --across 40 --frames 47-52 --cameras-out small.txt \
        --keypoints out/work/people/keypoints.tsv --keypoints-out small.tsv --output small.tif
    below "$(awk 'NR == 2 { print $2 }' small.txt)" 200
    pc-pose "${small[@]}" --keypoints small.tsv --output poses.tsv
    pc-motion --body out/work/body/body.txt --input poses.tsv --joints out/joints.tsv --output /dev/null
    tracks 0.06
}

@test "given joints still give the body, and the network's keypoints follow them" {
    needs_network
    give joints.txt
    starts mocap "adjust body detect girth motion people pose"
    grep -e '^pc-people .*--joints work/take/joints.txt --reference 47' out/work/log.txt
    tracks 0.004
    cp out/work/body/body.txt before.txt
    starts mocap "body girth motion pose" DETECT=off
    cmp before.txt out/work/body/body.txt
    [[ ! -e out/work/detect && ! -e out/work/people ]]
}

@test "the paper's method and DETECT=off use no network" {
    give
    for setting in DETECT=off METHOD=paper; do
        refuses "take: mocap needs joints.txt" perfcap mocap take out $setting
    done
    refuses "DETECT=on belongs to METHOD=default" perfcap mocap take out METHOD=paper DETECT=on
    run -0 perfcap check take DETECT=off
    [[ $output == *'mocap needs joints.txt'* ]]
    needs_network
    run -0 perfcap check take
    [[ $output == *'mocap can run'*'outdoor can run'* ]]
    pc-body --print-human --output take/skeleton.txt
    starts mocap "detect" UNTIL=detect FRAMES=47
    cp "$ROOT/examples/dog.txt" take/skeleton.txt
    refuses "take: mocap needs joints.txt" perfcap mocap take out
}

@test "without the models a run says once what it goes without, or what to do" {
    mkdir -p bare/bin bare/share/perfcap
    ln -s "$BUILD"/bin/* bare/bin
    cp --remove-destination "$BUILD"/bin/{perfcap,pc-detect} bare/bin
    ln -s "$ROOT/pipelines" bare/share/perfcap
    give
    refuses "take: without the network that finds people (*make deps*), mocap needs joints.txt" \
        bare/bin/perfcap mocap take out
    cp "$FILMED/joints.txt" take
    run -0 bare/bin/perfcap mocap take out
    [[ ${#lines[@]} == 1 && $output == 'perfcap: warning: the run goes without the network'*'make deps'* ]]
    [[ -z $(bare/bin/perfcap mocap take off DETECT=off 2>&1) ]]
    cmp out/joints.tsv off/joints.tsv
}

@test "the take's own keypoints take the network's place, unless they are only of the first frame" {
    give
    openpose {47..52}
    starts mocap "adjust body girth motion people pose"
    tracks 0.005
    starts mocap "" DETECT=off
    touch take/openpose/cam2/000020.json
    starts mocap ""
    touch take/openpose/cam2/000051.json
    starts mocap "adjust body girth motion people pose"
    starts mocap "body girth joints" METHOD=paper UNTIL=body

    find take/openpose -type f ! -name 000047.json -delete
    starts mocap "motion pose" DETECT=off
    tracks 0.005
}

@test "where there are no keypoints, given joints are followed all the same" {
    give joints.txt
    openpose
    perfcap mocap take out
    grep -e '^pc-pose .*--keypoints' out/work/log.txt
    tracks 0.004
    rm take/joints.txt
    refuses "take/openpose: *nobody" perfcap mocap take out
}

@test "outdoor follows an actor who comes late, leaves and returns, and says so" {
    give
    openpose {13..20} {45..52}
    empty {10..12} {21..44}
    run -0 perfcap outdoor take out FRAMES=10-52 EXPORT=default
    [[ $output == *'take/openpose: the actor is not there where tracking starts'* ]]
    [[ $output == *'out of sight in frames'* && $output != *work/* ]]
    awk '$1 ~ /^(1[0-2]|3.|4[0-4])$/ && $6 > 0 { exit 1 }
        $1 ~ /^(1[6-9]|5.)$/ && $2 == "pelvis" && $6 < 0.5 { exit 1 }' out/joints.tsv
    tracks 0.02 47-52
    follows surface 0.007 52 "$FILMED/truth/mesh" 13 out/mesh
    [[ -s out/report.html && -s out/performance.glb && -s out/preview.mp4 ]]

    # The texture has the actor's colours, and not those of the empty stage.
    local paint=(pc-texture --take take --input out/mesh --size 128 --key-frames 1)
    "${paint[@]}" --poses out/work/motion.tsv --body out/work/body/body.txt \
        --bindings out/work/rig/bindings.tsv --output absent.ppm
    "${paint[@]}" --frames 13 --output present.ppm
    "${paint[@]}" --output stage.ppm
    psnr() { pnmpsnr -machine -max 99 "$1" present.ppm | cut -d ' ' -f 1; }
    below 30 "$(psnr absent.ppm)"
    below "$(psnr stage.ppm)" 20
}

@test "an actor who waits where another stands gets a piece and weights of their own" {
    give
    awk '{ print "anna:" $0; print "ben:" $1, $2 + 0.06, $3, $4 }' "$FILMED/joints.txt" | sort -s -t : -k 1,1 |
        pc-body --joints - | sed '/^joint ben:pelvis/s/$/ absent/' > body.txt
    run -0 pc-mould --cameras take/calibration.txt --input body.txt --output bare.ply
    [[ $output == *'ben is not there'* && $(pc-info bare.ply | cut -f 4 | xargs) == 'pieces 2' ]]
    pc-rig --take take --frames 47 --body body.txt --template bare.ply --trust-template \
        --bindings bindings.tsv --output template.ply
    [[ $(grep anna: bindings.tsv | grep -c ben:) == 0 ]]
    [[ $(tail -n +2 bindings.tsv | grep -o 'anna\|ben' | uniq | xargs) == 'anna ben' ]]
}

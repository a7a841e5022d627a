#!/usr/bin/env bats
# The mocap recipe without keypoints: what runs, how well, what is redone, and what is refused.
load common
load pixels

# Frames 47 to 52 are two chunks.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-52 --views 4 --size 160x120 --edge 0.04 \
        --give video,plates,masks,joints
    awk '$1 == 47 { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" > "$FILMED/joints.txt"
    pc-split --input "$FILMED/truth/mesh" --frames 47 "$FILMED/at%d.ply"
    mv "$FILMED/at47.ply" "$FILMED/template.ply"
    pixels_of "$FILMED" < "$FILMED/joints.txt" > "$FILMED/clicks.txt"
}

give() {
    mkdir take
    for part in calibration.txt video "$@"; do cp -r "$FILMED/$part" take; done
    printf 'FRAMES=47-52\nDETECT=off\n' > take/settings.txt
}

runs() { starts mocap "$@"; }

# Seen: 3 to 5.4 mm.
tracks() { follows mean 0.008 47-52 "$FILMED/truth/joints.tsv" 47 out/joints.tsv; }

@test "mocap follows the dancer from video and joints, and redoes only what changes" {
    give joints.txt
    runs "body export girth motion motion pose render report" FPS=10
    tracks
    [[ $(listed out) == "joints.tsv motion.bvh performance.glb preview.mp4 report.html work" ]]
    [[ $(head -1 out/joints.tsv | xargs) == "frame joint x y z confidence" ]]
    grep -E '^Frame Time:\s*0\.10*$' out/motion.bvh
    [[ $(ffprobe -v error -count_frames -show_entries stream=r_frame_rate,nb_read_frames \
        -of csv=p=0 out/preview.mp4) == 10/1,6 ]]

    runs "" FPS=10 THREADS=1
    runs "" FPS=10 EXPORT=none
    [[ $(listed out) == "joints.tsv work" ]]
    runs "motion pose" FRAMES=47-50 FPS=10 EXPORT=none
    [[ $(tail -1 out/joints.tsv) == 50* ]]
    runs "" UNTIL=body
    [[ $(listed out) == work ]]
    echo '# checked' >> take/joints.txt
    runs "body girth" UNTIL=body
    pc-body --print-human --output take/skeleton.txt
    runs "body girth" UNTIL=body
    grep -e '--skeleton work/take/skeleton.txt' out/work/log.txt
}

@test "mocap starts from clicks, with plates, and passes on what looks wrong" {
    give plates
    awk '$1 == "l_knee" && $2 == "cam2" { $3 += 20 } 1' "$FILMED/clicks.txt" > take/clicks.txt
    run -0 runs "body girth joints motion plate pose segment segment" EXPORT=none
    [[ $output == "perfcap: warning: take/clicks.txt: l_knee in cam2 looks wrong"* ]]
    tracks

    grep -v r_ankle "$FILMED/clicks.txt" > take/clicks.txt
    refuses "take/clicks.txt: missing: r_ankle" perfcap mocap take out
    cp "$FILMED/clicks.txt" take
    echo 'head cam7 1 1' >> take/clicks.txt
    refuses "take/clicks.txt: line 57: the calibration has no camera 'cam7'" perfcap mocap take out
    [[ $(listed out) == work ]]
}

@test "mocap takes its shape from a template, and reads the take's masks" {
    give joints.txt template.ply masks
    runs "body frames frames girth motion pose" EXPORT=none
    grep -e '^pc-pose .*--masks work/masks ' out/work/log.txt
    grep -e --keep-shape out/work/log.txt
    tracks
}

@test "mocap refuses what it cannot start from" {
    give
    refuses "take: mocap needs joints.txt, clicks.txt or openpose/*perfcap pick" perfcap mocap take out
    mkdir take/openpose
    refuses "take/openpose: it has files for 0 of the cameras" perfcap mocap take out
    grep -v l_knee "$FILMED/joints.txt" > take/joints.txt
    refuses "take/joints.txt*l_knee" perfcap mocap take out
    refuses "two or more cameras*CAMERAS names only cam1" perfcap mocap take out CAMERAS=cam1
    refuses "UNTIL=hull: mocap has no such stage" perfcap mocap take out UNTIL=hull
    refuses "EXPORT=texture: mocap has no such export" perfcap mocap take out EXPORT=texture
    refuses "it ends before frame 53" perfcap mocap take out FRAMES=47-60
    [[ $(listed out) == work ]]
    mkdir mine; echo kept > mine/joints.tsv
    refuses "mine/joints.tsv: no run recorded" perfcap mocap take mine
}

@test "mocap names the slips of a first frame, and can be told to trust its sides" {
    give
    slip() { "${@:2}" "$FILMED/joints.txt" > take/joints.txt && refuses "$1" perfcap mocap take out; }
    slip "take/joints.txt: *did you mean 'l_elbow'" sed s/l_elbow/l_elbw/
    # shellcheck disable=SC2016
    slip "take/joints.txt: *millimetres" awk '{ print $1, 1000 * $2, 1000 * $3, 1000 * $4 }'
    # shellcheck disable=SC2016
    slip "take/joints.txt: no camera sees" awk '{ $3 += 30 } 1'
    slip "take/joints.txt: left and right are swapped" sed 's/^l_/r_/; t; s/^r_/l_/'
    perfcap mocap take out TRUST_SIDES=on UNTIL=body
    pc-body --print-human | sed 's/^joint spine  *pelvis/joint spine chest/' > take/skeleton.txt
    slip "take/skeleton.txt: line *cycle" cat

    # At the first frame the dancer stands straight.
    awk '$1 == 0 { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" > straight.txt
    [[ -z $(pc-body --joints straight.txt 2>&1 > /dev/null) ]]
    sed 's/^l_/r_/; t; s/^r_/l_/' straight.txt | pc-body --joints - 2>&1 > /dev/null | grep 'may be swapped'
}

@test "mocap follows two actors from their clicks, with the settings of the motion" {
    pc-synth --output take --partner --frames 10-15 --views 4 --size 160x120 --edge 0.04 \
        --give video,clicks --click-noise 0.2
    perfcap mocap take out DETECT=off EXPORT=bvh BVH_UNIT=cm STEADYING=0.05 PLANT_FEET=off
    follows mean 0.02 0-5 take/truth/joints.tsv 0 out/joints.tsv # seen: 0.014
    "$BUILD/unit/playback" out/motion.bvh out/joints.tsv 100 +y 25
    grep -e '--steadying=0.05 --no-plant-feet' out/work/log.txt
}

@test "mocap follows a robot arm" {
    # bent DEGREES: the example's landmarks and spheres, with the elbow bent so far.
    bent() {
        awk -v angle="$1" '$1 == "joint" || $1 == "sphere" {
            y = $1 == "joint" ? $5 : $4; above = y > 0.8 ? y - 0.8 : 0
            print $1, $2, 0, y + above * (cos(angle / 57.3) - 1), above * sin(angle / 57.3), $6
        }' "$ROOT/examples/robot-arm.txt"
    }
    mkdir take; cp "$FILMED/calibration.txt" take; cp "$ROOT/examples/robot-arm.txt" take/skeleton.txt
    bent 30 | awk '$1 == "joint" { print $2, $3, $4, $5 }' > take/joints.txt
    echo 'frame joint x y z' > true.tsv
    for frame in 0 1 2 3 4 5; do
        bent $((30 + 6 * frame)) > parts
        awk -v frame=$frame '$1 == "joint" { print frame, $2, $3, $4, $5 }' parts >> true.tsv
        awk 'BEGIN { print "object x y z sigma magnitude red green blue" }
            $1 == "sphere" { print 0, $3, $4, $5, $6 / 2, 12 / $6, 240, 120, 20 }' parts > scene.txt
        for camera in cam1 cam2 cam3 cam4; do
            mkdir -p take/images/$camera
            pc-scene draw --cameras take/calibration.txt --only $camera --input scene.txt \
                --background 305070 --output take/images/$camera/$frame.png
        done
    done
    perfcap mocap take out
    follows max 0.025 0-5 true.tsv 0 out/joints.tsv # seen: 0.013
    run -1 grep pc-detect out/work/log.txt
    [[ -s out/preview.mp4 && -s out/motion.bvh ]]
}

@test "a skeleton is drawn with its sides in two colours, and in red where it is doubted" {
    pc-body --joints "$FILMED/joints.txt" --output body.txt
    # colours CONFIDENCE: whether the body at rest, seen from +z, has blue, amber and red, and
    # whether the blue is further to the right.
    colours() {
        awk -v sure="$1" 'BEGIN { print "frame joint x y z confidence" }
            $1 == "joint" { print 0, $2, $4, $5, $6, sure }' body.txt > rest.tsv
        pc-render --body body.txt --poses rest.tsv --size 200x200 | tail -c $((200 * 200 * 3)) |
            od -An -v -tu1 -w3 | awk '
            $3 > $1 + 120 { blue++; left += NR % 200 }
            $1 > $3 + 120 && $2 > 120 { amber++; right += NR % 200 }
            $1 > $2 + 120 { red++ }
            END { print (blue > 50), (amber > 50), (red > 50), (left * amber > right * blue) }'
    }
    [[ $(colours 1) == "1 1 0 1" && $(colours 0.1) == "0 0 1 0" ]]
    refuses "lacks the body's joint pelvis" pc-render --body body.txt --poses "$FILMED/truth/joints.tsv"
    refuses "--poses and --body go together" pc-render --poses rest.tsv
}

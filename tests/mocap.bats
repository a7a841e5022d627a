#!/usr/bin/env bats
# The mocap recipe: what runs, how well, what is redone, and what is refused.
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
    echo FRAMES=47-52 > take/settings.txt
}

# runs 'TOOL...' SETTING...: mocap succeeds, and starts just those tools.
runs() {
    local started=
    rm -f out/work/log.txt
    perfcap mocap take out "${@:2}"
    if [[ -e out/work/log.txt ]]; then
        started=$(sed -nE 's/^pc-([a-z]+) .*/\1/p' out/work/log.txt | sort | xargs)
    fi
    echo "started: $started"
    [[ $started == "$1" ]]
}

# The mean error is under 0.6 of that of standing still.
tracks() {
    awk -v OFS='\t' 'NR == 1 { print "frame", "joint", "x", "y", "z" }
        { row[NR] = $0 } END { for (f = 47; f <= 52; f++) for (j in row) print f, row[j] }' \
        "$FILMED/joints.txt" > still.tsv
    below "$(figure mean --frames 47-52 "$FILMED/truth/joints.tsv" out/joints.tsv)" \
        "0.6 * $(figure mean "$FILMED/truth/joints.tsv" still.tsv)"
}

@test "mocap follows the dancer from video and joints, and redoes only what changes" {
    give joints.txt
    runs "body girth motion motion pose pose render" FPS=10
    tracks
    [[ $(cd out && echo *) == "joints.tsv motion.bvh preview.mp4 work" ]]
    [[ $(head -1 out/joints.tsv | xargs) == "frame joint x y z confidence" ]]
    grep -E '^Frame Time:\s*0\.10*$' out/motion.bvh
    [[ $(ffprobe -v error -count_frames -show_entries stream=r_frame_rate,nb_read_frames \
        -of csv=p=0 out/preview.mp4) == 10/1,6 ]]

    runs "" FPS=10 THREADS=1
    runs "" FPS=10 EXPORT=none
    [[ $(cd out && echo *) == "joints.tsv work" ]]
    runs "motion pose" FRAMES=47-50 EXPORT=none
    [[ $(tail -1 out/joints.tsv) == 50* ]]
    runs "" UNTIL=body
    [[ $(cd out && echo *) == work ]]
    echo '# checked' >> take/joints.txt
    runs "body girth" UNTIL=body
    pc-body --print-human --output take/skeleton.txt
    runs "body girth" UNTIL=body
    grep -e '--skeleton work/take/skeleton.txt' out/work/log.txt
}

@test "mocap starts from clicks, with plates, and passes on what looks wrong" {
    give plates
    awk '$1 == "l_knee" && $2 == "cam2" { $3 += 20 } 1' "$FILMED/clicks.txt" > take/clicks.txt
    run -0 runs "body girth joints motion plate pose pose segment segment" EXPORT=none
    [[ $output == "perfcap: warning: take/clicks.txt: l_knee in cam2 looks wrong"* ]]
    tracks

    echo 'head cam7 1 1' >> take/clicks.txt
    refuses "take/clicks.txt: line 57: the calibration has no camera 'cam7'" perfcap mocap take out
    [[ $(cd out && echo *) == work ]]
}

@test "mocap takes its shape from a template, and reads the take's masks" {
    give joints.txt template.ply masks
    runs "body frames frames girth motion pose pose" EXPORT=none
    grep -e '--masks work/masks/000050.tif' out/work/log.txt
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
    [[ $(cd out && echo *) == work ]]
    mkdir mine && echo kept > mine/joints.tsv
    refuses "mine/joints.tsv: no run recorded" perfcap mocap take mine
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

#!/usr/bin/env bats
# pc-girth and pc-pose, by the default method unless a test says otherwise.
load common

# The speed makes six frames enough to leave the start far behind.
film() {
    pc-synth --output "$1" --frames 0-5 --views 4 --size 160x120 --edge 0.04 --speed 3 "${@:2}"
    pc-body --joints "$1/joints.txt" | pc-girth --take "$1" --output "$1/body.txt"
}

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film "$TAKE" --trousers --give images,plates,masks,joints
    pose --output "$TAKE/poses.tsv"
}

pose() { pc-pose --take "$TAKE" --body "$TAKE/body.txt" "$@"; }

# tracks TAKE POSES METRES: the limit to the joints' mean error.
tracks() { follows mean "$3" 0-5 "$1/truth/joints.tsv" 0 "$2"; }

# confidence FRAME POSES: the mean over the joints.
confidence() {
    finite "$2" && awk -v frame="$1" '$1 == frame { sum += $6; n++ } END { if (!n) exit 1; print sum / n }' "$2"
}

@test "forward kinematics, its derivatives and L-BFGS are right" {
    unit kinematics
}

@test "the region, photometric, collision and prior terms have the right values and gradients" {
    unit pose
}

@test "a checkpoint comes back, unless it is damaged or another's" {
    unit checkpoint
}

# Seen: 2 mm, and 112 mm standing still.
@test "pose follows the dancer, with masks or without, and less surely from one camera" {
    tracks "$TAKE" "$TAKE/poses.tsv" 0.004
    below 0.7 "$(confidence 5 "$TAKE/poses.tsv")"

    pc-frames --take "$TAKE" --masks --crop | pose --masks - --output masked.tsv
    tracks "$TAKE" masked.tsv 0.004
    run -1 cmp -s masked.tsv "$TAKE/poses.tsv"

    pose --only cam1 --frames 0-1 --output one.tsv
    below "$(confidence 1 one.tsv)" 0.3
}

# Seen: 4 mm, and 85 mm standing still.
@test "pose follows two actors at once" {
    film two --partner --size 200x150 --give images,joints
    pc-pose --take two --body two/body.txt --output two.tsv
    tracks two two.tsv 0.007
    [[ $(grep -cE '^5\s(anna|ben):head\s' two.tsv) == 2 ]]
}

@test "an actor who vanishes loses confidence" {
    pc-frames --take "$TAKE" --frames 0-1 --output vanishing.ppm
    pc-frames --take "$TAKE" --plates | LC_ALL=C sed 's/^# frame 0 /# frame 2 /' >> vanishing.ppm
    pose --pictures vanishing.ppm --output poses.tsv
    below 0.7 "$(confidence 1 poses.tsv)"
    below "$(confidence 2 poses.tsv)" 0.2
}

# Two cameras show the dancer until frame 10, and again from frame 41. Seen at the end: 9 mm.
@test "an actor who leaves is held still without confidence, and is tracked again once back" {
    film away --leave --trousers --speed 4 --frames 0-54 --give video,joints
    away() { pc-pose --take away --body away/body.txt "$@"; }
    away --frames 0-46 --save state --output poses.tsv
    away --frames 47- --resume state | tail -n +2 >> poses.tsv
    finite poses.tsv
    awk '$1 ~ /^[0-9]/ && $1 >= 13 && $1 <= 38 { places[$2, $3, $4, $5]; joints[$2]; sure += $6; n++ }
        END { exit !n || n != 26 * length(joints) || sure > 0 || length(places) != length(joints) }' poses.tsv
    follows mean 0.015 51-54 away/truth/joints.tsv 10 poses.tsv
    below 0.4 "$(confidence 54 poses.tsv)"
    below "$(confidence 54 poses.tsv)" "$(confidence 5 poses.tsv)"
}

@test "chunks give the bytes of one run, by either method" {
    chunks() {
        pose --frames 0 --save state "$@"
        pose --frames 1-2 --resume state --save state "$@" | tail -n +2
        pose --frames 3- --resume state "$@" | tail -n +2
    }
    chunks | cmp - "$TAKE/poses.tsv"
    local paper=(--method paper --rays-across 20 --iterations 3)
    pose "${paper[@]}" --output paper.tsv
    chunks "${paper[@]}" | cmp - paper.tsv
}

# The line is what the release wrote for this take. A new layout needs a new version, and a migration.
@test "a state has the version and size of the released one" {
    pose --frames 0 --save state --output poses.tsv
    [[ $(head -n 1 state) == 'perfcap-pose 1 0 5022544 '* ]]
}

@test "bodies, poses and states are the same bytes on any vector unit and number of threads" {
    same_everywhere pc-girth --take "$TAKE" --only cam1,cam2 --input "$TAKE/body.txt"
    pose_and_state() { pose --only cam1,cam2,cam3 --frames 0-1 --save state "$@" && cat state; }
    same_everywhere pose_and_state
}

# Seen: from 17 mm to 9 mm when too thin, and to 5 mm when too fat.
@test "girth brings wrong radii nearer to those that fill the true mesh, and finds the colours" {
    # apart COLUMN BODY: the mean difference of the spheres from the true ones.
    apart() {
        paste -d ' ' <(grep ^sphere true.txt) <(grep ^sphere "$2") |
            awk -v c="$1" '{ sum += sqrt(($c - $(c + 9)) ^ 2) } END { print sum / NR }'
    }
    pc-body --joints "$TAKE/joints.txt" --template "$TAKE/truth/colours.ply" --output true.txt
    for scale in 0.7 1.3; do
        awk -v scale=$scale '$1 == "sphere" { $6 *= scale; $7 = $8 = $9 = 0 } 1' true.txt > wrong.txt
        pc-girth --take "$TAKE" --input wrong.txt --output fitted.txt
        below "$(apart 6 fitted.txt)" "0.7 * $(apart 6 wrong.txt)"
        diff <(grep -v ^sphere true.txt) <(grep -v ^sphere fitted.txt)
    done

    awk '$1 == "sphere" { $7 = $8 = $9 = 0 } 1' true.txt |
        pc-girth --take "$TAKE" --keep-shape --output coloured.txt
    diff <(cut -d ' ' -f 1-6 true.txt) <(cut -d ' ' -f 1-6 coloured.txt)
    for channel in 7 8 9; do below "$(apart $channel coloured.txt)" 20; done
}

@test "pose and girth refuse bad input, and write nothing" {
    bad() { refuses "$1" pose --output out.tsv --save out.state "${@:2}"; }
    pose --frames 0 --save state --output first.tsv
    bad "frame 2 does not follow frame 0" --resume state --frames 2-
    bad "state: it was saved with other cameras" --resume state --frames 1- --only cam1,cam2
    bad "state: *another method" --resume state --frames 1- --method paper
    bad "first.tsv: this is not a state" --resume first.tsv
    head -c -1 state > short
    bad "short: *the state" --resume short --frames 1-
    { head -c -4 state && echo bad; } > spoilt
    bad "spoilt: the state is damaged" --resume spoilt --frames 1-

    bad "it ends before frame 6" --frames 5-6
    pc-frames --take "$TAKE" --masks --frames 0 --output masks.pbm
    bad "masks.pbm: frame 1 is not in it" --masks masks.pbm
    grep -v ^sphere "$TAKE/body.txt" > bare.txt
    refuses "bare.txt: a skeleton needs a sphere" pc-pose --take "$TAKE" --body bare.txt
    refuses "wants a calibration" pc-pose --body "$TAKE/body.txt"

    awk 'NR > 1 { $3 += 6 } 1' "$TAKE/joints.txt" | pc-body --joints - --output aloft.txt
    refuses "aloft.txt: 0 of the cameras see the body" \
        pc-girth --take "$TAKE" --input aloft.txt --output out.txt
    refuses "1 of the cameras see the body, and two must" \
        pc-girth --take "$TAKE" --only cam1 --input "$TAKE/body.txt" --output out.txt
    [[ -z $(find . -name '*out*') ]]
}

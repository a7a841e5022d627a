#!/usr/bin/env bats
# pc-detect and pc-people: who is who, across cameras and time.
load common

# Anna dances out of the room and back, while Ben stays.
setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take FOUND=$BATS_FILE_TMPDIR/found.tsv TRUTH=$BATS_FILE_TMPDIR/take/truth/joints.tsv
    pc-synth --output "$TAKE" --partner --leave --speed 2 --fps 20 --frames 0-84 --views 4 --size 400x300 \
        --edge 0.04 --give video,joints --distortion 0
    if pc-detect --check 2> /dev/null; then pc-detect --take "$TAKE" --output "$FOUND"; fi
}

needs_network() { [[ -e $FOUND ]] || skip "the network is not installed"; }

# keypoints: the true joints as each camera sees them, with the people's names withheld.
keypoints() {
    awk 'BEGIN { OFS = "\t"; print "frame", "camera", "person", "landmark", "x", "y", "confidence" }
        FNR == 1 { next }
        NR == FNR { cameras[++count] = $0; next }
        $2 !~ /head|neck/ {
            split($2, name, ":")
            for (i = 1; i <= count; i++) {
                split(cameras[i], c, " ")
                angle = sqrt(c[14] ^ 2 + c[15] ^ 2 + c[16] ^ 2)
                along = (c[14] * $3 + c[15] * $4 + c[16] * $5) * (1 - cos(angle)) / angle ^ 2
                for (k = 0; k < 3; k++) {
                    a = (k + 1) % 3; b = (k + 2) % 3
                    across = (c[14 + a] * $(3 + b) - c[14 + b] * $(3 + a)) * sin(angle) / angle
                    p[k] = $(3 + k) * cos(angle) + across + c[14 + k] * along + c[17 + k]
                }
                x = c[4] * p[0] / p[2] + c[6]; y = c[5] * p[1] / p[2] + c[7]
                if (p[2] > 0 && x > 0 && y > 0 && x < c[2] && y < c[3])
                    print $1, c[1], ($1 + i + (name[1] == "ben")) % 2, name[2], x, y, 0.9
            }
        }' "$TAKE/calibration.txt" "$TRUTH"
}

# error TRACKS OURS THEIRS FIRST LAST: an actor's mean distance from the truth in metres, over frames
# of which four fifths must be there.
error() {
    finite "$1"
    awk -v ours="$2" -v theirs="$3" -v first="$4" -v last="$5" '
        NR == FNR { if (sub("^" theirs, "", $2)) truth[$1, $2] = $3 " " $4 " " $5; next }
        $1 >= first && $1 <= last && sub("^" ours, "", $2) && ($1, $2) in truth {
            split(truth[$1, $2], t, " ")
            sum += sqrt(($3 - t[1]) ^ 2 + ($4 - t[2]) ^ 2 + ($5 - t[3]) ^ 2); count++
        }
        END { print (count >= 0.8 * 12 * (last - first + 1) ? sum / count : 1000) }' "$TRUTH" "$1"
}

people_in() { awk 'NR > 1 { print $3 }' "$1" | sort -u | xargs; }

@test "people: rays, sides, tracks and identities" { unit people; }

@test "keypoints are smoothed over time, past outliers, and filled in but not extrapolated" { unit keypoint_filter; }

@test "detect: models whole and damaged, convolutions, a network's rows and crops" { unit detect; }

@test "people: an actor who leaves and returns keeps the given name" {
    keypoints > in.tsv
    run -0 pc-people --take "$TAKE" --input in.tsv --joints "$TAKE/joints.txt" --tracks tracks.tsv --output out.tsv
    [[ -z $output && $(people_in out.tsv) == "anna ben" ]]
    below "$(error tracks.tsv ben: ben: 0 84)" 0.01
    below "$(error tracks.tsv anna: anna: 0 10)" 0.01
    below "$(error tracks.tsv anna: anna: 72 84)" 0.01
    run ! grep -q $'^40\tanna' tracks.tsv
    same_everywhere pc-people --take "$TAKE" --input in.tsv
}

@test "people: an actor's name may have a colon of its own" {
    keypoints > in.tsv
    sed -E 's/^(anna|ben):/team:&/' "$TAKE/joints.txt" > team.txt
    pc-people --take "$TAKE" --input in.tsv --joints team.txt --tracks tracks.tsv --output out.tsv
    [[ $(people_in out.tsv) == "team:anna team:ben" ]]
    below "$(error tracks.tsv team:ben: ben: 0 84)" 0.01
    pc-body --tracks tracks.tsv > body.txt
    [[ $(awk '$1 == "joint" && $3 == "-" { print $2 }' body.txt | sort | xargs) == "team:anna:pelvis team:ben:pelvis" ]]
}

@test "people: --actors keeps those seen longest, and one camera makes no actor" {
    keypoints > in.tsv
    pc-people --take "$TAKE" --input in.tsv --output out.tsv
    [[ $(people_in out.tsv) == "actor1 actor2" ]]
    pc-people --take "$TAKE" --input in.tsv --actors 1 --tracks tracks.tsv --output out.tsv
    [[ $(people_in out.tsv) == actor ]]
    below "$(error tracks.tsv '' ben: 0 84)" 0.01
    refuses '3 actors are wanted, but the cameras agree on only 2' pc-people --take "$TAKE" --input in.tsv --actors 3
    grep -v 'cam[234]' in.tsv > one.tsv
    refuses 'one.tsv: no two cameras agree' pc-people --take "$TAKE" --input one.tsv --output none.tsv
    head -1 in.tsv > empty.tsv
    refuses 'empty.tsv: nobody was found' pc-people --take "$TAKE" --input empty.tsv --output none.tsv
    [[ ! -e none.tsv ]]
}

@test "people: given joints that miss get one warning, and belong to their frame" {
    keypoints > in.tsv
    awk '/^ben/ { $4 += 0.67 } 1' "$TAKE/joints.txt" > aside.txt
    run -0 pc-people --take "$TAKE" --input in.tsv --joints aside.txt --output out.tsv
    [[ ${#lines[@]} == 1 && $output == *"aside.txt: the joints of ben miss the people"* ]]
    [[ $(people_in out.tsv) == anna ]]

    awk '$1 == 80 { print $2, $3, $4, $5 }' "$TRUTH" > late.txt
    run -0 pc-people --take "$TAKE" --input in.tsv --joints late.txt --output out.tsv
    [[ ${#lines[@]} == 1 && $output == *"late.txt: the joints of "*" miss"* ]]
    run -0 pc-people --take "$TAKE" --input in.tsv --joints late.txt --reference 80 --tracks tracks.tsv --output out.tsv
    [[ -z $output ]]
    below "$(error tracks.tsv anna: anna: 0 10)" 0.01
}

@test "people: with a skeleton.txt the actors may be of any size" {
    keypoints > in.tsv
    mkdir small
    awk 'NR > 1 { $17 /= 50; $18 /= 50; $19 /= 50 } 1' "$TAKE/calibration.txt" > small/calibration.txt
    refuses 'no two cameras agree' pc-people --take small --fps 20 --input in.tsv
    pc-body --joints "$TAKE/joints.txt" --output small/skeleton.txt
    pc-people --take small --fps 20 --input in.tsv --actors 1 --tracks tracks.tsv --output out.tsv
    awk 'NR > 1 { $3 *= 50; $4 *= 50; $5 *= 50 } 1' tracks.tsv > large.tsv
    below "$(error large.tsv '' ben: 0 84)" 0.01
}

@test "detect: two people are followed, and one is found again on returning" {
    needs_network
    run -0 pc-people --take "$TAKE" --input "$FOUND" --joints "$TAKE/joints.txt" --tracks tracks.tsv --output out.tsv
    [[ -z $output ]]
    below "$(error tracks.tsv ben: ben: 0 84)" 0.06
    below "$(error tracks.tsv anna: anna: 0 10)" 0.09
    below "$(error tracks.tsv anna: anna: 72 84)" 0.1
    pc-people --take "$TAKE" --input "$FOUND" --output out.tsv
    [[ $(people_in out.tsv) == "actor1 actor2" ]]
}

@test "detect: threads, chunks and resuming change no byte" {
    needs_network
    pc-detect --take "$TAKE" --frames 0-11 --threads 1 --chunk 6 --output %d.tsv --save %d.state
    pc-detect --take "$TAKE" --frames 6-11 --threads 3 --resume 0.state --output resumed.tsv --save resumed.state
    cmp 6.tsv resumed.tsv
    cmp 6.state resumed.state
    awk 'NR == 1 || $1 < 12' "$FOUND" > whole.tsv
    awk 'NR == 1 || FNR > 1' 0.tsv 6.tsv | cmp whole.tsv -
}

@test "detect: uncalibrated, each camera follows each person, and the keypoints serve pc-people" {
    needs_network
    pc-lenses --take "$TAKE" --only cam1,cam2,cam3 > guess.txt
    pc-detect --uncalibrated --take "$TAKE" --cameras guess.txt --frames 0-39 --output alone.tsv
    pc-people --take "$TAKE" --input alone.tsv --joints "$TAKE/joints.txt" --tracks tracks.tsv --output out.tsv
    below "$(error tracks.tsv ben: ben: 0 39)" 0.08
    below "$(error tracks.tsv anna: anna: 0 10)" 0.1

    # A track keeps to one camera, and to the person whom its hips are nearest.
    keypoints | awk 'FNR == 1 || $4 !~ /_hip/ { next }
        NR == FNR { who = ($1 + substr($2, 4) + $3) % 2; x[$1, $2, who] += $5 / 2; next }
        $4 == "l_hip" && ($1, $2, 0) in x && ($1, $2, 1) in x && (x[$1, $2, 0] - x[$1, $2, 1]) ^ 2 > 30 ^ 2 {
            label = $2 (($5 - x[$1, $2, 0]) ^ 2 < ($5 - x[$1, $2, 1]) ^ 2)
            if ($3 in owner) wrong += owner[$3] != label; else tracks++
            owner[$3] = label
        }
        END { print tracks, wrong; exit wrong || tracks < 5 || tracks > 8 }' - alone.tsv
}

@test "detect: uncalibrated, all cameras share their frames, and threads and resuming change no byte" {
    needs_network
    pc-lenses --take "$TAKE" --only cam1,cam3 > guess.txt
    detect() { pc-detect --uncalibrated --take "$TAKE" --cameras guess.txt --camera-rate 10 "$@"; }
    detect --frames 0-9 --threads 1 --chunk 5 --output %d.tsv --save %d.state
    detect --frames 5-9 --threads 3 --resume 0.state --output resumed.tsv --save resumed.state
    cmp 5.tsv resumed.tsv
    cmp 5.state resumed.state
    [[ $(sed 1d 5.tsv | cut -f 1,2 | uniq | xargs) == '6 cam1 6 cam3 8 cam1 8 cam3' ]]
    refuses 'cannot go with --uncalibrated' detect --masks-out masks.tif
}

@test "detect: the cameras take turns" {
    needs_network
    views() { awk 'NR > 1 { seen[$1, $2, $3] } END { for (view in seen) count++; print count }'; }
    few=$(pc-detect --take "$TAKE" --frames 40-49 --view-rate 40 | views)
    all=$(pc-detect --take "$TAKE" --frames 40-49 --view-rate 0 | views)
    below "$few" "0.85 * $all"
}

@test "detect: the heavy network takes over where two cameras fit poorly, whatever the chunks" {
    needs_network
    detect() { pc-detect --take "$TAKE" --only cam1,cam3 "$@"; }
    detect --frames 0-11 --model full --output full.tsv
    detect --frames 0-11 --threads 1 --chunk 6 --output %d.tsv --save %d.state
    detect --frames 6-11 --threads 3 --resume 0.state | cmp 6.tsv -
    awk 'NR == 1 || FNR > 1' 0.tsv 6.tsv > auto.tsv
    cmp <(grep $'^0\t' full.tsv) <(grep $'^0\t' auto.tsv)
    run -1 cmp -s full.tsv auto.tsv

    mkdir models
    ln -s "$BUILD"/share/perfcap/models/{*.data,*full*} models
    pc-detect --check --models models --model full
    refuses 'pose_landmark_heavy.tflite: the model is missing' pc-detect --check --models models
}

@test "detect: people who are small in the picture are found" {
    needs_network
    mkdir -p wide/video
    for camera in cam1 cam2 cam3; do
        ffmpeg -v error -i "$TAKE/video/$camera.mp4" -frames:v 8 -vf pad=1920:1080:1300:200:gray -preset ultrafast \
            -crf 18 "wide/video/$camera.mp4"
    done
    awk 'NR > 1 { $2 = 1920; $3 = 1080; $6 += 1300; $7 += 200 } NR < 5' "$TAKE/calibration.txt" > wide/calibration.txt
    pc-detect --take wide | pc-people --take wide --joints "$TAKE/joints.txt" --tracks tracks.tsv --output out.tsv
    below "$(error tracks.tsv ben: ben: 2 7)" 0.08
    below "$(error tracks.tsv anna: anna: 2 7)" 0.1
}

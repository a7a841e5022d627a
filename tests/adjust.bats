#!/usr/bin/env bats
# pc-adjust, the stage `cameras`, and trackers on cameras that are out of step.
# shellcheck disable=SC2016 # awk's fields
load common
load pixels

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 100-201 --fps 100 --speed 2 --views 4 --size 480x360 --edge 0.03 \
        --trousers --plain --no-shadows --give images
}

# film LAG...: a take of every fourth frame, with each camera so many quarters of a frame late. Its keypoints
# lean to one side in each view, as a detector's do, by up to 2 cm.
film() {
    local camera=0 frame lag
    mkdir -p take/images/cam{1,2,3,4}
    cp "$FILMED/calibration.txt" take
    for lag; do
        ((++camera))
        for frame in {0..24}; do
            printf -v source '%s/images/cam%d/%06d.tif' "$FILMED" "$camera" $((4 * frame + 2 + lag))
            ln -s "$source" "take/images/cam$camera/$frame.tif"
        done
    done
    awk 'NR > 1 { print $1 "/" $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" | pixels_of take | awk -v lags="$*" '
        { split($1, key, "/"); c = substr($2, 4); split(lags, lag); frame = (key[1] - 2 - lag[c]) / 4 }
        frame == int(frame) && frame >= 0 && frame <= 24 && key[2] ~ /shoulder|elbow|wrist|hip|knee|ankle/ {
            print frame, $2, "actor", key[2], $3 + (c % 2 - 0.5) * ($4 - 180) / 25, $4, 0.9 }' |
        sort -s -n -k 1,1 -k 2.4,2 | sed '1i frame camera person landmark x y confidence' | tr ' ' '\t' > keypoints.tsv
    awk 'NR == 1 { print } NR > 1 && $1 % 4 == 2 { $1 = ($1 - 2) / 4; print }' "$FILMED/truth/joints.tsv" > truth.tsv
}

# disturb AWK: changes the cameras' rows.
disturb() { awk -v CONVFMT=%.10g "NR > 1 { sign = NR % 2 ? 1 : -1; $1 } 1" "$FILMED/calibration.txt" > take/calibration.txt; }

# degrees FILE: the largest error of the turn from the first camera to another.
degrees() {
    awk 'function quaternion(q, angle) {
            angle = sqrt($14 ^ 2 + $15 ^ 2 + $16 ^ 2); q[0] = cos(angle / 2)
            for (i = 1; i <= 3; i++) q[i] = $(13 + i) * sin(angle / 2) / angle }
        FNR == 1 { next }
        NR == FNR { row[$1] = $0; next }
        { quaternion(a); $0 = row[$1]; quaternion(b)
          w = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
          for (i = 1; i <= 3; i++) { j = i % 3 + 1; k = j % 3 + 1
              turn[i] = (w < 0 ? -2 : 2) * (a[0] * b[i] - b[0] * a[i] - a[j] * b[k] + a[k] * b[j])
              if (FNR == 2) first[i] = turn[i] }
          error = sqrt((turn[1] - first[1]) ^ 2 + (turn[2] - first[2]) ^ 2 + (turn[3] - first[3]) ^ 2)
          if (error > most) most = error }
        END { print most * 57.2958 }' "$FILMED/calibration.txt" "$1"
}

# percent FILE: the largest error of a focal length.
percent() {
    awk 'NR == FNR { focal[$1] = $4; next } FNR > 1 && ($4 / focal[$1] - 1) ^ 2 > most { most = ($4 / focal[$1] - 1) ^ 2 }
        END { print 100 * sqrt(most) }' "$FILMED/calibration.txt" "$1"
}

# frames_off FILE DELAY...: the largest error of a delay.
frames_off() {
    awk -v delays="${*:2}" 'NR > 1 { split(delays, delay); error = ($2 - delay[NR - 1]) ^ 2; if (error > most) most = error }
        END { print NR == 5 ? sqrt(most) : 9 }' "$1"
}

adjust() {
    pc-adjust --take take --keypoints keypoints.tsv --offsets-out offsets.txt --errors errors.tsv "$@"
}

# places_joints METRES FILE: the calibration triangulates the true pixels of the first joints to within that.
places_joints() {
    awk '$1 == 0 { print $2, $3, $4, $5 }' truth.tsv > joints.txt
    pixels_of "$FILMED" < joints.txt | pc-joints --cameras "$2" --input - --output placed.txt
    within "$1" joints.txt placed.txt
}

is_unchanged() { pc-calib --input take/calibration.txt | cmp - <(pc-calib --input "$1"); }

@test "a limb's outlines, the floor's plane, and a view's time" { unit adjust; }

@test "cameras that are a little off and out of step are put right, in the same world" {
    film 0 -2 1 2
    disturb '$14 += 0.006 * sign; $16 += 0.004 * (NR - 3.5); $4 *= 1 + 0.007 * sign; $5 *= 1 + 0.007 * sign'
    run -0 adjust --output found.txt
    [[ $output == *'frames out of step with cam1; the delays are refined'*'the cameras are refined'* ]]
    below 0.8 "$(degrees take/calibration.txt)"
    below "$(degrees found.txt)" 0.35
    below "$(percent found.txt)" 0.5
    below "$(frames_off offsets.txt 0 0.5 -0.25 -0.5)" 0.1
    [[ $(head -n 2 offsets.txt | xargs) == 'camera delay cam1 0' ]]
    finite errors.tsv 5
    same_everywhere adjust
    places_joints 0.012 found.txt

    # What it found can be given to it, and is then kept.
    cp found.txt take/calibration.txt
    echo 'cam3 -0.25' > take/offsets.txt
    adjust --output again.txt
    is_unchanged again.txt
    below "$(frames_off offsets.txt 0 0.5 -0.25 -0.5)" 0.1
}

@test "a rough calibration gets its lenses too" {
    film 0 0 0 0
    disturb '$15 += 0.02 * sign; zoom = NR == 3 ? 1.06 : 1; $4 *= zoom; $5 *= zoom; $19 *= zoom'
    adjust --rough --output found.txt
    below 1.4 "$(degrees take/calibration.txt)"
    below "$(degrees found.txt)" 0.4
    below "$(percent found.txt)" 2
}

@test "a rolling shutter is found, against cameras that have none" {
    film 0 0 0 0
    local tops=(0 45 135 225 315 360) band frame
    for frame in {0..24}; do
        for band in {0..4}; do
            printf -v source '%s/images/cam2/%06d.tif' "$FILMED" $((4 * frame + band))
            tifftopnm -quiet "$source" | pamcut -top "${tops[band]}" -bottom $((tops[band + 1] - 1)) > "$band.ppm"
        done
        rm "take/images/cam2/$frame.tif"
        pnmcat -tb {0..4}.ppm | pnmtotiff -quiet -truecolor > "take/images/cam2/$frame.tif"
    done
    adjust --output found.txt
    cat offsets.txt
    awk 'NR > 1 { sum += $1 == "cam2" ? $4 : -$4 / 3 } END { exit !(0.6 < sum && sum < 1.2) }' offsets.txt
    is_unchanged found.txt
}

@test "cameras that move are refined as they are in frame 0, unless they turn far" {
    film 0 -2 1 2
    mv take/calibration.txt filmed.txt
    # knock RADIANS: the cameras come to where they film from in frame 1.
    knock() {
        awk -v CONVFMT=%.10g -v by="$1" 'NR > 1 { $15 += by; $17 += 0.03 } 1' filmed.txt > take/calibration.txt
        awk 'FNR > 1 { print (NR != FNR), $1, $14, $15, $16, $17, $18, $19 }' take/calibration.txt filmed.txt |
            sed '1i frame camera rx ry rz tx ty tz' > take/paths.tsv
    }
    knock 0.05
    adjust --frames 1-24 --output found.txt
    is_unchanged found.txt
    below "$(frames_off offsets.txt 0 0.5 -0.25 -0.5)" 0.15

    disturb '$18 += 0.05 * sign'
    mv take/calibration.txt filmed.txt
    knock 0.05
    [[ $(adjust --frames 1-24 --output found.txt 2>&1) == *'the cameras are refined'*'within 0.'[0-6]* ]]
    below "$(frames_off offsets.txt 0 0.5 -0.25 -0.5)" 0.15

    knock 0.6
    [[ $(adjust --frames 1-24 --output found.txt 2>&1) == *'cam1 turns by over 15 degrees'* ]]
    is_unchanged found.txt
}

@test "a good calibration is kept, whatever the keypoints' bias" {
    film 0 0 0 0
    [[ -z $(adjust --output found.txt 2>&1) ]]
    is_unchanged found.txt
    [[ $(xargs < offsets.txt) == 'camera delay cam1 0 cam2 0 cam3 0 cam4 0' ]]
    adjust --only cam2,cam3 --output found.txt
    is_unchanged found.txt

    # So is any, with too few frames to judge by.
    disturb '$14 += 0.01 * sign'
    adjust --frames 3-5 --output found.txt
    is_unchanged found.txt
    finite errors.tsv 5
}

@test "a quick look reads on only if something is off" {
    film 0 0 0 0
    for camera in take/images/*; do ln -sf "$PWD/keypoints.tsv" "$camera/20.tif"; done
    adjust --quick --output found.txt
    is_unchanged found.txt
    disturb '$18 += 0.03 * sign'
    [[ $(adjust --quick --output found.txt 2>&1) == *'seems to be off by '[23]?' mm'* ]]
    is_unchanged found.txt
    disturb '$14 += 0.01 * sign; $18 += 0.06 * sign'
    refuses 20.tif adjust --quick --output other.txt
    [[ ! -e other.txt ]]
    adjust --quick --frames 0-19 --output found.txt
    run ! places_joints 0.03 take/calibration.txt
    places_joints 0.03 found.txt
}

@test "mocap and outdoor track each view at its own time, and give the cameras back" {
    film 0 -2 2 2
    awk '$1 == 0 { print $2, $3, $4, $5 }' truth.tsv > take/joints.txt
    pc-detect --check || skip "the network cannot run"
    echo EXPORT=none > take/settings.txt
    # The other joints move too slowly for a delay to show beside their errors of place.
    awk 'NR == 1 || $2 ~ /elbow|wrist/' truth.tsv > arms.tsv
    for recipe in mocap outdoor; do
        perfcap $recipe take off ADJUST=off
        [[ ! -e off/offsets.txt && ! -e off/work/cameras ]]
        perfcap $recipe take out ADJUST=on
        below "$(frames_off out/offsets.txt 0 0.5 -0.5 -0.5)" 0.1
        is_unchanged out/calibration.txt
        below "$(figure mean --joints arms.tsv out/joints.tsv)" "0.9 * $(figure mean --joints arms.tsv off/joints.tsv)"
    done
    starts outdoor "" ADJUST=on
    refuses "ADJUST=on belongs to METHOD=default" perfcap mocap take out METHOD=paper ADJUST=on
}

@test "refined delays must be near the take's, and a readout is a part of a frame" {
    film 0 0 0 0
    awk '$1 == 0 { print $2, $3, $4, $5 }' truth.tsv | pc-body --joints - --output body.txt
    echo 'cam2 4' > offsets.txt
    refuses "offsets.txt: the delay of cam2 is 4, too far from the take's 0*" \
        pc-pose --take take --body body.txt --offsets offsets.txt
    printf 'camera delay readout_x readout_y\ncam2 0 0 1.5\n' > take/offsets.txt
    refuses "offsets.txt: line 2: the readout of cam2 is '1.5'*" adjust
    printf 'camera delay readout_y\ncam2 0 -0.7\n' > take/offsets.txt
    adjust --frames 0-2
    [[ $(head -n 3 offsets.txt | xargs) == 'camera delay readout_x readout_y cam1 0 0 0 cam2 0 0 -0.7' ]]
}

#!/usr/bin/env bats
# Joint angles, foot contacts and the centre of mass.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --partner --trousers --variant 2 --speed 3 --frames 0-11 --views 4 --size 200x150 \
        --edge 0.04 --give images,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap mocap "$TAKE" "$RESULT" EXPORT=angles,report CUTOFF=8 2> "$BATS_FILE_TMPDIR/said"
}

# stick: body.txt of an adult with no more joints than are needed.
stick() {
    printf 'joint %s\n' 'pelvis - 0 0.95 0 free' 'l_hip pelvis 0.09 0.93 0' 'l_knee l_hip 0.09 0.51 0' \
        'l_ankle l_knee 0.09 0.1 0' 'l_shoulder pelvis 0.18 1.45 -0.04' 'l_elbow l_shoulder 0.2 1.16 -0.04' \
        'l_wrist l_elbow 0.22 0.9 -0.04' > body.txt
    printf '%s\n' 'sphere pelvis 0 1 0 0.1' 'mirror l_ r_' >> body.txt
}

# standing COUNT [AWK]: that body at rest from frame 10 on. The statements can change `x`, `y`, `z` and `sure` by `name` and `t`.
standing() {
    awk -v count="$1" 'BEGIN { print "frame joint x y z confidence rx ry rz" }
        $1 == "joint" { rows[n++] = $0; if (sub(/^l_/, "r_", $2)) { $4 = -$4; mirrored[m++] = $0 } }
        END { for (t = 0; t < count; t++) for (i = 0; i < n + m; i++) {
            $0 = i < n ? rows[i] : mirrored[i - n]; name = $2; x = $4; y = $5; z = $6; sure = 1; '"${2:-}"'
            print 10 + t, name, x, y, z, sure, 0, 0, 0 } }' body.txt
}

# cells FILE NAME: a table's column, on one line, with - for an empty cell.
cells() {
    awk -F , -v name="$2" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; if (!at) exit 1 }
        NR > 1 { printf "%s%s", (NR > 2 ? " " : ""), ($at == "" ? "-" : $at) } END { print "" }' "$1"
}

@test "signs on both sides, a round trip, the filter's response, contacts and the centre of mass" { unit angles; }

@test "each actor's knees and elbows bend as the true joints do" {
    for actor in anna ben; do
        finite "$RESULT/actors/$actor/angles.csv" 13
        for limb in knee_angle:hip:knee:ankle elbow_flex:shoulder:elbow:wrist; do
            for side in l r; do
                IFS=: read -r angle a b c <<< "$limb"
                sed 1,/endheader/d "$RESULT/actors/$actor/angles.mot" | tr '\t' , > own.csv
                awk -v at="$actor:${side}_" -v a="$a" -v b="$b" -v c="$c" -v found="$(cells own.csv "${angle}_$side")" '
                    { for (i = 3; i <= 5; i++) p[$1, $2, i] = $i }
                    END { for (f = 0; f < split(found, angles, " "); f++) {
                        uv = uu = vv = 0
                        for (i = 3; i <= 5; i++) {
                            u = p[f, at b, i] - p[f, at a, i]; v = p[f, at c, i] - p[f, at b, i]
                            uv += u * v; uu += u * u; vv += v * v
                        }
                        print angles[f + 1], atan2(sqrt(uu * vv - uv * uv), uv) * 57.2958 } }' "$TAKE/truth/joints.tsv"
            done
        done
    done > pairs.txt
    finite pairs.txt 96
    awk '{ error += ($1 - $2) ^ 2; size += $2 ^ 2 } END { print sqrt(error / NR), sqrt(size / NR); exit !(error < size / 9) }' pairs.txt
}

@test "the joint files are the first actor's, say so, and agree with one another" {
    grep -q 'these are of anna, the first of 2' "$BATS_FILE_TMPDIR/said"
    [[ $(listed "$RESULT/actors/ben") == "angles.csv angles.mot gait.csv joints.tsv" ]]
    [[ $(cells "$RESULT/gait.csv" contact_l) == "$(cells "$RESULT/actors/anna/gait.csv" contact_l)" ]]
    run -1 cmp "$RESULT/angles.mot" "$RESULT/actors/ben/angles.mot"
    [[ $(sed -n 2,5p "$RESULT/angles.mot" | xargs) == "version=1 nRows=12 nColumns=38 inDegrees=yes" ]]
    grep -q 'cut-off of 8 Hz' "$RESULT/angles.mot"
    grep -q '^Not measured.*mtp_angle_l' "$RESULT/angles.mot"
    sed 1,/endheader/d "$RESULT/angles.mot" | tr '\t' , > motion.csv
    [[ $(cells motion.csv pelvis_tx) == "$(cells "$RESULT/angles.csv" pelvis_tx)" ]]
    grep -q '"cutoff":8' "$RESULT/report.html"
    make -C "$RESULT" -q
}

@test "the cut-off halves a sway's power there, at any frame rate, and 0 leaves it" {
    stick
    standing 101 'x += 0.1 * cos(t * 3.14159265 / 5)' > poses.tsv
    for case in 50:5:0.0707 100:10:0.0707 50:0:0.1 50:25:0.1 50:1:0; do
        IFS=: read -r rate cutoff wanted <<< "$case"
        pc-angles --body body.txt --fps "$rate" --cutoff "$cutoff" --gait gait.csv < poses.tsv
        awk -F , -v wanted="$wanted" '$1 == 60 { exit ($3 - wanted) ^ 2 > 1e-6 }' gait.csv
        finite gait.csv 102
    done
}

@test "what the pictures do not bear out is empty, and is named" {
    stick
    standing 5 'if (t == 0 || name == "l_ankle" && t == 3) sure = 0' > poses.tsv
    run -0 pc-angles --body body.txt --poses poses.tsv --csv a.csv --gait gait.csv --output a.mot
    [[ $output == *"whole body in 1 frame from 10 to 10, the left leg in 2 frames from 10 to 13;"* ]]
    grep -q '^Not borne out.*left leg' a.mot
    [[ $(cells a.csv knee_angle_l) == "- 0.000 0.000 - 0.000" && $(cells a.csv knee_angle_r) == "- 0.000 0.000 0.000 0.000" ]]
    [[ $(cells a.csv mtp_angle_r) == "- - - - -" && $(cells a.csv confidence_leg_l) == "0.000 1.000 1.000 0.000 1.000" ]]
    [[ $(cells gait.csv contact_l) == "- 1 1 - 1" && $(cells gait.csv com_y) == "- 0.9"* ]]
}

@test "a keypoint draws its joint, unless it is far off or another actor's, in any world" {
    stick
    standing 1 > poses.tsv
    knee() {
        printf '%s\n' 'frame joint x y z confidence' "$@" > tracks.tsv
        pc-angles --body body.txt --poses poses.tsv --tracks tracks.tsv --csv a.csv --up "${up:-+y}"
        cells a.csv knee_angle_l
    }
    local bent
    bent=$(knee '9 l_knee 0 0 0 1' '10 l_knee 0.09 0.51 0.1 1')
    below 17 "$bent"
    below "$bent" 27
    [[ $(knee) == 0.000 && $(knee '10 l_knee 0.09 0.51 0.6 1') == 0.000 && $(knee '10 ben:l_knee 0.09 0.51 0.1 1') == 0.000 ]]
    below "$(up=-y knee '10 l_knee 0.09 0.51 0.1 1')" "$bent + 0.1"
    below "$bent - 0.1" "$(up=-y knee '10 l_knee 0.09 0.51 0.1 1')"

    mkdir in
    sed 's/\b\(pelvis\|[lr]_\)/ben:&/g' body.txt > in/body.txt
    sed 's/\b\(pelvis\|[lr]_\)/ben:&/g' poses.tsv > in/poses.tsv
    printf '%s\n' 'frame joint x y z confidence' '10 anna:l_knee 0 0.5 0 1' '10 ben:l_knee 0.09 0.51 0.1 1' > in/tracks.tsv
    pc-actors --body in/body.txt --poses in/poses.tsv --tracks in/tracks.tsv --output cast
    for folder in in cast/ben; do
        pc-angles --body $folder/body.txt --poses $folder/poses.tsv --tracks $folder/tracks.tsv --csv b.csv
        [[ $(cells b.csv knee_angle_l) == "$bent" ]]
    done
}

@test "bad input is refused with the reason, and leaves no file" {
    stick
    standing 3 > poses.tsv
    local angles=(pc-angles --csv a.csv --gait gait.csv --output a.mot --body)
    refuses "dog.txt: *need a human skeleton" "${angles[@]}" "$ROOT/examples/dog.txt" --poses poses.tsv
    grep -v '^11 ' poses.tsv > gap.tsv
    refuses "gap.tsv: frame 11 is missing" "${angles[@]}" body.txt --poses gap.tsv
    refuses "none.tsv" "${angles[@]}" body.txt --poses poses.tsv --tracks none.tsv
    refuses "0.1 Hz would leave no motion" "${angles[@]}" body.txt --poses poses.tsv --cutoff 0.1
    [[ $(listed .) == "body.txt gap.tsv poses.tsv" ]]
    refuses "angles*skeleton" perfcap studio "$TAKE" out EXPORT=angles
}

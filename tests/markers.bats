#!/usr/bin/env bats
# pc-markers: motion.c3d and opensim/. tests/interop/opensim.bats gives them to other programs.
load common
load skeletons

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --partner --trousers --frames 0-5 --views 4 --size 200x150 --edge 0.04 \
        --give images,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap mocap "$TAKE" "$RESULT" EXPORT=c3d,opensim FPS=30
}

markers() { pc-markers --body "$RESULT/work/body/body.txt" --fps 30 --poses "$@"; }

# rows TRC: "FRAME NAME x y z" for each marker, with frames from 0.
rows() {
    awk -F '\t' 'NR == 4 { split($0, names) }
        NR > 6 { for (i = 3; i < NF; i += 3) print $1 - 1, names[i], $i, $(i + 1), $(i + 2) }' "$1"
}

# points C3D: "x y z residual" for each point, and then the padding.
points() { od -An -v -w16 -tf4 -j $((512 * ($(od -An -tu2 -j16 -N2 "$1") - 1))) "$1"; }

@test "C3D keeps to its specification, and each segment has markers that fix it" { unit marker_files; }

@test "the joint centres are at the joints, the toes before the heels, and the right on the right" {
    rows "$RESULT/actors/ben/opensim/markers.trc" > markers && finite markers
    awk 'function gap(a, b) { return sqrt((x[a] - x[b]) ^ 2 + (y[a] - y[b]) ^ 2 + (z[a] - z[b]) ^ 2) }
        { x[$1 $2] = $3; y[$1 $2] = $4; z[$1 $2] = $5 }
        END { for (f = 0; f < 6; f++) for (i = 0; i < 2; i++) { S = f (i ? "L" : "R"); s = f (i ? "l_" : "r_")
                sound += gap(S "KJC", s "knee") < 0.03 && gap(S "AJC", s "ankle") < 0.03 && gap(S "WJC", s "wrist") < 0.07 &&
                    gap(S "TOE", s "toe") < 0.08 && gap(S "HEE", s "toe") > 0.17 && y[S "HEE"] < y[S "AJC"] &&
                    gap(S "ASI", s "hip") < gap(S "ASI", f (i ? "r_" : "l_") "hip") }
            exit sound != 12 }' markers "$RESULT/actors/ben/joints.tsv"
}

@test "the C3D has every actor, in millimetres, and the TRC the same in metres" {
    markers "$RESULT/work/motion.tsv" --output all.trc
    paste <(rows all.trc) <(points "$RESULT/motion.c3d") > both && finite both
    awk 'NF == 9 && ($6 - 1000 * $3) ^ 2 + ($7 - 1000 * $4) ^ 2 + ($8 - 1000 * $5) ^ 2 < 1e-4 && $9 == 0 { near++ }
        END { exit near != 6 * 2 * 69 }' both
    grep -aq 'ben:RHEE' "$RESULT/motion.c3d"
    run -1 grep -ac 'ben:' "$RESULT/actors/ben/motion.c3d"
    [[ $(listed "$RESULT/opensim") == "ik.xml markers.trc markerset.xml run.py scale.xml static.trc" ]]
    diff <(rows all.trc | sed -n 's/anna://p') <(rows "$RESULT/opensim/markers.trc")
    make -C "$RESULT" -q
}

@test "the static trial stands on the floor, facing +x, at the actor's size" {
    { rows "$RESULT/opensim/static.trc" | sed 's/^/static/' && rows "$RESULT/opensim/markers.trc"; } > both
    finite both
    awk 'function thigh(f) { return sqrt((x[f "RHJC"] - x[f "RKJC"]) ^ 2 + (y[f "RHJC"] - y[f "RKJC"]) ^ 2 + (z[f "RHJC"] - z[f "RKJC"]) ^ 2) }
        { x[$1 $2] = $3; y[$1 $2] = $4; z[$1 $2] = $5 }
        END { s = "static10"
            exit !((thigh(s) - thigh(3)) ^ 2 < 1e-10 && y[s "RHEE"] > 0.03 && y[s "RHEE"] < 0.05 && y[s "RHEE"] == y[s "LTOE"] &&
                x[s "RTOE"] > x[s "RHEE"] + 0.15 && z[s "RASI"] > 0.1 && z[s "LASI"] == -z[s "RASI"]) }' both
}

@test "an absent actor's markers are missing, and doubtful ones are announced" {
    awk -v OFS='\t' 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "confidence") c = i }
        NR > 1 { $c = $1 >= 4 && $2 ~ /^ben:/ ? 0 : $1 == 2 && $2 == "anna:l_wrist" ? 0.2 : 1 } 1' "$RESULT/work/motion.tsv" > poses.tsv
    run -0 markers poses.tsv --output gone.c3d
    [[ $output == *"some markers of anna in 1 frame from 2 to 2"* && $output != *ben* ]]
    [[ $(points gone.c3d | awk '$4 == -1 { print int((NR - 1) / 69) }' | uniq -c | xargs) == "69 9 69 11" ]]
    run -0 markers poses.tsv --frames 4-4 --output gone.trc
    [[ $output == *"ben is in none of these frames"* ]]
    [[ $(rows gone.trc | grep -c '^0 ben:.* NaN NaN NaN') == 69 && $(rows gone.trc | grep -c NaN) == 69 ]]
}

@test "CUTOFF and UP reach the markers, and the user's results outlive the export" {
    cp -a "$RESULT" out && mkdir out/opensim/results && touch out/opensim/results/ik.mot
    perfcap mocap "$TAKE" out EXPORT=c3d,opensim FPS=30 CUTOFF=0
    run -1 cmp -s out/motion.c3d "$RESULT/motion.c3d"
    markers out/work/motion.tsv --cutoff 0 --opensim raw
    cmp raw/markers.trc out/opensim/markers.trc
    markers out/work/motion.tsv --cutoff 0 --up +z --opensim turned
    paste <(rows raw/markers.trc) <(rows turned/markers.trc) > both && finite both
    awk '($3 - $8) ^ 2 + ($5 - $9) ^ 2 + ($4 + $10) ^ 2 < 1e-4 { near++ } END { exit near != 6 * 69 }' both
    rm out/opensim/run.py && perfcap mocap "$TAKE" out EXPORT=opensim FPS=30
    test -s out/opensim/run.py
    perfcap mocap "$TAKE" out EXPORT=none FPS=30
    [[ $(listed out/opensim) == results && -e out/opensim/results/ik.mot && ! -e out/actors ]]
}

@test "what cannot have markers is refused, and nothing is written" {
    refuses "c3d*skeleton" perfcap studio "$TAKE" out EXPORT=c3d
    refuses "a.csv: writes .c3d or .trc" markers "$RESULT/work/motion.tsv" --output a.csv
    refuses "either --output or --opensim" markers "$RESULT/work/motion.tsv"
    reaching | pc-body --joints - --trust-sides --skeleton "$ROOT/examples/robot-arm.txt" --output arm.txt
    "$BUILD/unit/playback" arm.txt > poses.tsv
    refuses "arm.txt: *human skeleton" pc-markers --body arm.txt --poses poses.tsv --opensim made
    head -n -3 "$RESULT/work/motion.tsv" > cut.tsv
    refuses "cut.tsv" markers cut.tsv --output made.c3d
    [[ ! $(compgen -G 'made*') ]]
}

#!/usr/bin/env bats
# motion.c3d and opensim/, as ezc3d and OpenSim take them.
load ../common
load conda

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --trousers --frames 0-29 --speed 2 --views 4 --size 160x120 --edge 0.04 --give images,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap mocap "$TAKE" "$RESULT" EXPORT=angles,c3d,opensim FPS=30
}

read_markers() { python "$ROOT/tests/players/read_markers.py" "$@"; }
model() { python "$ROOT/tests/players/opensim_model.py" "$@"; }
agree() { python "$ROOT/tests/players/compare_angles.py" "$RESULT/angles.mot" "$@"; }

@test "ezc3d and OpenSim read the C3D as OpenSim reads the TRC" {
    use_conda opensim
    read_markers opensim "$RESULT/opensim/markers.trc" > wanted
    [[ $(head -n 1 wanted) == "30 m" ]]
    for reader in ezc3d opensim; do
        read_markers $reader "$RESULT/motion.c3d" > found && finite found
        [[ $(head -n 1 found) == "30 mm" ]]
        paste wanted found | awk '$1 == $6 && $2 == $7 && ($3 - $8) ^ 2 + ($4 - $9) ^ 2 + ($5 - $10) ^ 2 < 1e-11 { near++ }
            END { exit near != 30 * 69 || NR != near + 1 }'
    done
}

# Past 65,535 frames they read to the file's end. An actor's frame is longer than any padding; these have none.
@test "they read many markers, long takes and missing markers" {
    use_conda opensim
    for size in "2 300" "40000 2" "70000 2"; do
        read -r frames markers <<< "$size"
        "$BUILD/unit/marker_files" a.c3d "$frames" "$markers"
        for reader in ezc3d opensim; do
            [[ $reader == opensim && $markers -gt 255 ]] && continue # it reads no more labels than that
            read_markers $reader a.c3d | awk -v frames="$frames" -v markers="$markers" 'NR > 1 { m = (NR - 2) % markers
                    sound += $2 == (m < 100 ? "anna" : "ben") ":M" m && (m == 1 && $1 % 2 ? $3 $4 $5 == "nannannan" : \
                        $0 !~ /nan/ && ($3 - $1 / 1000) ^ 2 + ($4 - m / 100) ^ 2 + ($5 + 1.5) ^ 2 < 1e-9) }
                END { print frames, markers, sound; exit sound != frames * markers }'
        done
    done
}

@test "one command scales a model and gives our angles, from a folder that has moved" {
    use_conda opensim
    # shellcheck disable=SC2016
    local odd='a <b> & "$(c)" é'
    cp -r "$RESULT/opensim" "$odd" && model plain.osim && cp plain.osim "$odd.osim"
    run -0 python "$odd/run.py" "$odd.osim" --mass 60
    [[ $output == *"30 frames"* && $output != *warning* ]]
    [[ $(listed "$odd/results") == "ik.mot ik_marker_errors.sto scaled.osim" ]]
    cmp plain.osim "$odd.osim"
    agree "$odd/results/ik.mot" 3 '(pelvis|hip|knee|ankle|subtalar|lumbar)_' # 2.1 is seen, at the knee
    agree "$odd/results/ik.mot" 5 '(elbow|pro)_|arm_.$'                      # 3.9, next to the locked wrist
    awk -F '[<>]' '$2 == "mass" { sum += $3 } END { exit (sum - 60) ^ 2 > 1e-6 }' "$odd/results/scaled.osim"
}

@test "the set-up files also run without the script" {
    use_conda opensim
    cp -r "$RESULT/opensim/." . && model model.osim
    sed -i 's/<clamped>true/<clamped>false/' model.osim
    opensim-cmd run-tool scale.xml
    opensim-cmd run-tool ik.xml
    agree ik.mot 3 '(pelvis|hip|knee|ankle|lumbar)_'
}

@test "a model with no arms and stiff feet follows an actor who comes back far away, facing the other way" {
    use_conda opensim
    cp -r "$RESULT/opensim" away && model legs.osim legs
    awk -v OFS='\t' 'NR > 6 && $1 > 10 { for (i = 3; i < NF; i += 3)
            if ($1 <= 20) $i = $(i + 1) = $(i + 2) = "NaN"; else { x = $i; $i = 7 - $(i + 2); $(i + 2) = x } } 1' \
        "$RESULT/opensim/markers.trc" > away/markers.trc
    run -0 python away/run.py legs.osim --output fitted
    [[ $output == *"no body for the markers RSJC"*"20 frames"* && $output != *"not follow"* ]]
    agree fitted/ik.mot 5 '(hip|knee|ankle|lumbar)_'
}

@test "a model that will not do is refused, and no result is left" {
    use_conda opensim
    model plain.osim && sed 's/calcn_l/foot_l/g' plain.osim > other.osim && echo '<a' > broken.osim
    run -1 python "$RESULT/opensim/run.py" other.osim --output fitted
    [[ $output == *"other.osim lacks the Rajagopal model's bodies calcn_l" ]]
    run -1 python "$RESULT/opensim/run.py" broken.osim --output fitted
    [[ $output == *broken.osim* && $output != *Traceback* && ! $(listed fitted) ]]
}

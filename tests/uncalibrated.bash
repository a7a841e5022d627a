# What the tests of takes without a calibration share.

# film_uncalibrated: four videos of a dance in $FILMED, and a detector's files of its true joints.
film_uncalibrated() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-59 --speed 3 --views 4 --size 320x240 --edge 0.04 --trousers \
        --no-shadows --distortion 0 --give video,joints
    mkdir "$FILMED/pose"
    awk 'NR > 1 { print $1 "/" $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" | pixels_of "$FILMED" |
        awk -v folder="$FILMED/pose" '
        { split($1, key, "/"); pixel[$2, key[1], key[2]] = $3 "," $4 }
        END {
            count = split("l_shoulder r_shoulder l_elbow r_elbow l_wrist r_wrist l_hip r_hip l_knee r_knee " \
                "l_ankle r_ankle", parts)
            for (c = 1; c <= 4; c++) {
                file = folder "/cam" c ".csv"
                printf "frame_idx" > file
                for (i = 1; i <= count; i++) printf ",%s.x,%s.y", parts[i], parts[i] > file
                for (frame = 0; frame < 60; frame++) {
                    printf "\n%d", frame > file
                    for (i = 1; i <= count; i++) printf ",%s", pixel["cam" c, frame, parts[i]] > file
                }
                print "" > file
            }
        }'
}

needs_network() { pc-detect --check || skip "the network cannot run"; }

# distances CALIBRATION: between each two cameras, which no turn or shift of the world changes.
distances() {
    awk 'NR > 1 && $1 !~ /^#/ {
            angle = sqrt($14 ^ 2 + $15 ^ 2 + $16 ^ 2); a = $14 / angle; b = $15 / angle; c = $16 / angle
            along = (a * $17 + b * $18 + c * $19) * (1 - cos(angle)); n++
            x[n] = $17 * cos(angle) - (b * $19 - c * $18) * sin(angle) + a * along
            y[n] = $18 * cos(angle) - (c * $17 - a * $19) * sin(angle) + b * along
            z[n] = $19 * cos(angle) - (a * $18 - b * $17) * sin(angle) + c * along
            for (i = 1; i < n; i++) print sqrt((x[i] - x[n]) ^ 2 + (y[i] - y[n]) ^ 2 + (z[i] - z[n]) ^ 2)
        }' "$1"
}

# stand_right SHARE CALIBRATION: all six distances are within that share of the true ones.
stand_right() {
    distances "$FILMED/calibration.txt" > true.txt
    distances "$2" | paste true.txt - | tee /dev/stderr > both.txt
    finite both.txt 6
    awk -v share="$1" '($2 / $1 - 1) ^ 2 > share ^ 2 { exit 1 }' both.txt
}

# delay CAMERA OFFSETS: how far it is behind cam1.
delay() { awk -v name="$1" '$1 == "cam1" { first = $2 } $1 == name { own = $2 } END { print own - first }' "$2"; }

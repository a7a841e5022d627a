#!/bin/bash
# Each tool's peak memory on a made-up crowd, and how it grows with ten times the frames, and with ten
# actors. It fails if a tool's grows with the frames by more than a fifth, and 2 MB.
# Usage: memory.sh [PATTERN], for the rows that match it.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
# shellcheck source=tests/skeletons.bash
source "$(dirname "$0")/../skeletons.bash"
# shellcheck source=tests/pixels.bash
source "$(dirname "$0")/../pixels.bash"

# Frames: of the motion's loop, and the N of tools that look at every picture, that read meshes or fit
# poses, and that only read tables.
PERIOD=30 FILMED=20 MESHED=120 LISTED=600
pattern=${1:-.}

# Four cameras, 8 m off and 3 m up.
cameras() {
    echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
    awk 'BEGIN { for (c = 0; c < 4; c++) print "cam" c, "640 360 700 700 319.5 4.5 0 0 0 0 0 0",
        3.14159 * cos(0.2 + 0.7 * c), 0, 3.14159 * sin(0.2 + 0.7 * c), "0 3 8" }'
}

# poses BODY: each actor swings their limbs, and goes round a small circle.
poses() {
    awk -v period=$PERIOD -v OFS='\t' '
        $1 == "joint" { name[++count] = $2; parent[$2] = $3; x[$2] = $4; y[$2] = $5; z[$2] = $6 }
        END {
            print "frame", "joint", "x", "y", "z", "confidence", "rx", "ry", "rz"
            for (frame = 0; frame < period; frame++) for (i = 1; i <= count; i++) {
                j = name[i]; p = parent[j]; t = 6.28319 * frame / period
                if (p == "-") {
                    actor = frame == 0 ? (number[j] = actors++) : number[j]
                    X[j] = x[j] + (actor + 2) % 5 * 1.1 - 2.2 + 0.2 * sin(t); Y[j] = y[j]
                    Z[j] = z[j] + int(actor / 5) * 1.8 + 0.2 * cos(t) - 0.9
                } else {
                    dy = y[j] - y[p]; dz = z[j] - z[p]; X[j] = X[p] + x[j] - x[p]
                    Y[j] = Y[p] + dy * cos(turn[p]) - dz * sin(turn[p])
                    Z[j] = Z[p] + dy * sin(turn[p]) + dz * cos(turn[p])
                }
                turn[j] = turn[p] + 0.4 * sin(t) * ((j ~ /l_hip|r_shoulder/) - (j ~ /r_hip|l_shoulder/))
                print frame, j, X[j], Y[j], Z[j], 1, turn[j], 0, 0
            }
        }' "$1"
}

# looped TABLE FRAMES: one period's rows, over and over.
looped() {
    awk -v period=$PERIOD -v frames="$2" '
        NR == 1 { print; next }
        { frame[NR] = $1; rest[NR] = substr($0, length($1) + 1) }
        END { for (start = 0; start < frames; start += period) for (i = 2; i <= NR; i++) print start + frame[i] rest[i] }' "$1"
}

# cast ACTORS: the body, the template, and one period of tables and video, in the present folder.
cast() {
    mkdir -p take/video
    cameras > take/calibration.txt
    for ((a = 0; a < $1; a++)); do crouching "a$a:"; done | pc-body --joints - > sized.txt
    poses sized.txt > poses.loop
    awk '$1 == 0 && $2 ~ /:(head|neck|._(shoulder|elbow|wrist|hip|knee|ankle))$/ { print $2, $3, $4, $5 }' poses.loop |
        pc-body --joints - > body.txt
    poses body.txt > poses.loop
    pc-mould --cameras take/calibration.txt --input body.txt --edge 0.04 --bindings bindings.tsv > template.ply
    awk '$2 ~ /_(shoulder|elbow|wrist|hip|knee|ankle|toe)$/ { print $1 ":" $2, $3, $4, $5 }' poses.loop | pixels_of take |
        awk -v OFS='\t' '{ split($1, key, ":"); print key[1], $2, key[2], key[3], $3, $4, 0.9 }' | sort -s -k 1,1n -k 2,2 |
        sed '1i frame\tcamera\tperson\tlandmark\tx\ty\tconfidence' > keypoints.loop
    awk -v OFS='\t' 'NR == 1 || $2 ~ /_(shoulder|elbow|wrist|hip|knee|ankle|toe)$/ { print $1, $2, $3, $4, $5, $6 }' \
        poses.loop > tracks.loop
    awk -v period=$PERIOD -v OFS='\t' 'NR > 1 { camera[NR] = $1 OFS $14 OFS $15 OFS $16 }
        END { print "frame", "camera", "rx", "ry", "rz", "tx", "ty", "tz"
            for (f = 0; f < period; f++) for (c = 2; c <= NR; c++) print f, camera[c], f / 1e5, 3, 8 }' \
        take/calibration.txt > paths.loop
    pc-skin "${SKIN[@]}" --input poses.loop > loop.ply
    for camera in cam{0..3}; do
        pc-render --input loop.ply --cameras take/calibration.txt --only "$camera" --over nothing --output "$camera.mp4"
    done
}

# lengthen TIMES: a take, meshes and tables of so many times N frames.
lengthen() {
    for camera in cam{0..3}; do
        ffmpeg -v error -y -stream_loop $(($1 * MESHED / PERIOD - 1)) -i "$camera.mp4" -c copy "take/video/$camera.mp4"
    done
    for table in poses keypoints tracks paths; do looped $table.loop $(($1 * LISTED)) > $table.tsv; done
    looped poses.loop $(($1 * MESHED)) > meshed.tsv
    looped tracks.loop $(($1 * MESHED)) > meshed-tracks.tsv
    pc-skin "${SKIN[@]}" --input meshed.tsv > meshes.ply
}

SKIN=(--body body.txt --template template.ply --bindings bindings.tsv)

# row NAME N COMMAND...: adds its peak to the table. A row whose result others read starts with +.
row() {
    if [[ $1 != +* && ! $1 =~ $pattern ]]; then return; fi
    command time --format "${1#+}\t$2\t%M" --append --output "$scratch/peaks" \
        "${@:3}" --threads 2 > /dev/null 2> said || { cat said >&2 && return 1; }
}

# rows TIMES
rows() {
    local take=(--take take) filmed=(--frames "0-$(($1 * FILMED - 1))")
    local posed=("${take[@]}" --body body.txt --poses poses.tsv) meshed=("${take[@]}" --input meshes.ply)
    local both=("${meshed[@]}" --body body.txt --poses meshed.tsv)
    if pc-detect --check; then
        row detect $FILMED pc-detect "${take[@]}" "${filmed[@]}" --model lite --view-rate 25 --masks-out soft.tif
        row 'detect, uncalibrated' $FILMED pc-detect "${take[@]}" "${filmed[@]}" --model lite --uncalibrated --camera-rate 5
    fi
    row people $LISTED pc-people "${take[@]}" --input keypoints.tsv --tracks out.tsv --frames "0-$(($1 * LISTED - 1))"
    row 'locate, from an excerpt' $LISTED pc-locate --cameras take/calibration.txt --known-lenses --keypoints keypoints.tsv --frames 0-59
    row adjust $FILMED pc-adjust "${take[@]}" "${filmed[@]}" --keypoints keypoints.tsv
    row body $LISTED pc-body --tracks tracks.tsv
    row 'pose, rough' $FILMED pc-pose "${take[@]}" "${filmed[@]}" --rough --body body.txt --keypoints keypoints.tsv
    row +keyframes $MESHED pc-keyframes "${take[@]}" --body body.txt --input meshed.tsv --most 4 --pictures-out key.tif --output key.tsv
    row mould $MESHED pc-mould --cameras take/calibration.txt --input body.txt --edge 0.04
    row +rig $MESHED pc-rig "${take[@]}" --frames 0 --body body.txt --template template.ply --weights bindings.tsv \
        --trust-template --bindings rigged.tsv --output rigged.ply
    row shape $MESHED pc-shape "${take[@]}" --pictures key.tif --poses key.tsv --rounds 1 --body body.txt \
        --template rigged.ply --bindings rigged.tsv
    row 'motion, bvh' $MESHED pc-motion "${take[@]}" --body body.txt --input meshed.tsv --joints out.tsv --bvh out.bvh
    row 'bvh, mixamo' $LISTED pc-character "${posed[@]}" --template template.ply --bindings bindings.tsv --output out.bvh
    row character $LISTED pc-character "${posed[@]}" --template template.ply --bindings bindings.tsv --output out.glb
    row angles $MESHED pc-angles "${take[@]}" --body body.txt --poses meshed.tsv --tracks meshed-tracks.tsv --csv out.csv --gait gait.csv
    row c3d $MESHED pc-markers "${take[@]}" --body body.txt --poses meshed.tsv --tracks meshed-tracks.tsv --output out.c3d
    row opensim $MESHED pc-markers "${take[@]}" --body body.txt --poses meshed.tsv --opensim opensim
    row trc $LISTED pc-export "${posed[@]}" --output out.trc
    row 'glb, skeletons' $LISTED pc-export "${posed[@]}" --output out.glb
    row 'usd, skeletons' $LISTED pc-export "${posed[@]}" --output out.usda
    row 'glb, moving cameras' $LISTED pc-export "${posed[@]}" --paths paths.tsv --output out.glb
    row 'glb, meshes' $MESHED pc-export "${meshed[@]}" --output out.glb
    row 'glb, skinned' $MESHED pc-export "${both[@]}" --bindings bindings.tsv --output out.glb
    row 'usd, meshes' $MESHED pc-export "${both[@]}" --output out.usda
    row pc2 $MESHED pc-export "${meshed[@]}" --output out.pc2
    row obj $MESHED pc-export "${meshed[@]}" --output 'obj/%06d.obj'
    row actors $MESHED pc-actors "${SKIN[@]}" --poses meshed.tsv --tracks meshed-tracks.tsv --meshes meshes.ply --output actors
    row head $MESHED pc-head --input meshes.ply
    row texture $MESHED pc-texture "${meshed[@]}" --size 512 --albedo albedo.png --normals normals.png --output out.png
    row preview $MESHED pc-render "${meshed[@]}" --preview --size 160x90 --output out.mp4
    row 'report, of 2 MB' $MESHED pc-report --megabytes 2 "${both[@]}" --tracks meshed-tracks.tsv --output out.html
}

for run in '1 1' '1 10' '10 1'; do
    read -r actors times <<< "$run"
    mkdir -p "$scratch/$actors" && cd "$scratch/$actors"
    [[ -d take ]] || cast "$actors"
    lengthen "$times"
    rows "$times"
done

printf '%-28s %7s %9s %9s %9s\n' 'peak memory' N 'MB at N' x-frames x-actors
awk -F '\t' '{ peak[$1, ++count[$1]] = $3 }
    count[$1] == 3 {
        growth = peak[$1, 2] / peak[$1, 1]; grows = growth > 1.2 && peak[$1, 2] > peak[$1, 1] + 2048; failed += grows
        printf "%-28s %7d %9.0f %9.2f %9.2f%s\n", $1, $2, peak[$1, 1] / 1024, growth, $3 / peak[$1, 1], grows ? "  grows" : ""
    }
    END { exit failed > 0 }' "$scratch/peaks"

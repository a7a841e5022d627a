#!/usr/bin/env bats
# Cameras that are held by hand or knocked: noticing them, their paths, and every use of those.
load common

# Three of the four cameras sway by 3 degrees. The take's frame 0 is where they were calibrated.
# Seen, without keypoints and among swaying bushes: paths that are 37 mm off at worst, and joints 8 mm on average.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-13 --views 4 --size 320x240 --edge 0.04 --trousers --no-shadows \
        --outdoor --sway 3 --moving cam1,cam2,cam4 --give video,joints,template,plates
}

give() {
    mkdir take
    for part in calibration.txt video "$@"; do cp -r "$FILMED/$part" take; done
    printf 'EXPORT=none\nDETECT=off\n' > take/settings.txt
}

joint_error() { figure mean --joints --frames "${1:-0-13}" "$FILMED/truth/joints.tsv" out/joints.tsv; }

# aim_error PATHS: the most by which they misplace the middle of the stage in a picture, in metres there.
aim_error() {
    finite "$1"
    awk 'function see() { angle = sqrt($3 ^ 2 + $4 ^ 2 + $5 ^ 2); a = $3 / angle; b = $4 / angle; d = $5 / angle
            along = b * (1 - cos(angle)); z = a * sin(angle) + d * along + $8
            x = (-d * sin(angle) + a * along + $6) / z; y = (cos(angle) + b * along + $7) / z }
        FNR == 1 { next }
        { see() }
        NR == FNR { X[$1, $2] = x; Y[$1, $2] = y; next }
        { error = z * sqrt((x - X[$1, $2]) ^ 2 + (y - Y[$1, $2]) ^ 2); if (error > most) most = error }
        END { printf "%.5f", most }' "$FILMED/truth/paths.tsv" "$1"
}

@test "features are followed without drift, and only a camera's motion counts as that" { unit features; }
@test "paths are found for cameras that sway, travel, are knocked or see no background" { unit paths; }

@test "pc-features and pc-paths follow the cameras that move, and leave the other" {
    same_everywhere pc-features --take "$FILMED"; mv plain.out features.tsv
    [[ $(awk '$1 == 13 { print $2 }' features.tsv | uniq | xargs) == 'cam1 cam2 cam4' ]]
    same_everywhere pc-paths --take "$FILMED" --input features.tsv --rough; mv plain.out paths.tsv
    finite paths.tsv 57
    [[ $(awk '$2 == "cam3"' paths.tsv | cut -f 3- | uniq | wc -l) == 1 ]]
    below "$(aim_error paths.tsv)" 0.045
    awk '$1 == 0' features.tsv | sed '1i frame camera feature x y' | pc-paths --take "$FILMED" --frames 0-13 > fixed.tsv
    below 0.15 "$(aim_error fixed.tsv)"
}

@test "wind, passers-by, clouds and a face that fills the picture move no camera" {
    pc-synth --output yard --frames 30-42 --views 3 --size 320x240 --edge 0.04 --give video --outdoor --grass 0.4 \
        --bystanders 3 --clouds 1 --drift 0.3 --speed 2
    pc-synth --output face --shape face --skin pattern --frames 0-12 --views 2 --size 160x240 --edge 0.01 --give video --speed 3
    for take in yard face; do
        pc-features --take $take | awk 'NR > 1 && $1 > 0 { exit 1 } END { exit NR < 40 }'
    done
}

@test "mocap notices the motion, follows it, and remembers that" {
    give joints.txt plates
    run -0 perfcap mocap take out
    [[ $output == *'camera cam1 has moved by frame 12'*'plates: they are of no use with cameras that move'* ]]
    below "$(joint_error)" 0.012
    below "$(aim_error out/paths.tsv)" 0.045
    starts mocap ''
    rm -r take/plates
    perfcap mocap take out MOVING=off || true
    [[ ! -e out/paths.tsv ]]
    below 0.05 "$(joint_error)"
}

@test "a take's own paths serve every stage of outdoor, from any frame" {
    give
    cp "$FILMED/truth/paths.tsv" take; cp "$FILMED/truth/mesh/000010.ply" take/template.ply
    awk '$1 == 10 { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv" > take/joints.txt
    run -0 perfcap outdoor take out FRAMES=8-13 REFERENCE=10 EXPORT=default
    [[ -z $output && ! -e out/work/features ]]
    below "$(joint_error 8-13)" 0.012
    below "$(figure mean --frames 8-13 "$FILMED/truth/mesh" out/mesh)" 0.01
    below "$(aim_error out/paths.tsv)" 0.0001
    # The calibration that the surface hands on is still that of frame 0.
    pc-paths --cameras out/work/surface/000010.txt --paths take/paths.tsv --frames 8-13 > handed.tsv
    below "$(aim_error handed.tsv)" 0.0001
    [[ $(grep -ao '"yfov"' out/performance.glb | wc -l) == 4 ]]
}

@test "pc-render draws through the cameras where they are in each frame" {
    draw() { pc-render --cameras "$FILMED/calibration.txt" --input "$FILMED/truth/mesh" --frames 13 --only cam2 --look mask "$@"; }
    mkdir truth; cp "$FILMED/calibration.txt" truth; ln -s "$FILMED/truth/masks" truth
    pc-frames --take truth --masks --only cam2 --frames 13 > true.pbm
    draw --paths "$FILMED/truth/paths.tsv" | pamarith -difference - true.pbm | pamsumm -sum -brief > moved
    draw | pamarith -difference - true.pbm | pamsumm -sum -brief > fixed
    below "20 * $(< moved)" "$(< fixed)"
}

@test "only the motion since a camera's first row counts" {
    pc-calib --input "$FILMED/calibration.txt" > same.txt
    awk 'NR > 1 { $14 += 0.01; $17 += 0.02 } 1' same.txt > off.txt
    pc-paths --cameras off.txt --paths "$FILMED/truth/paths.tsv" --frames 0-13 > off.tsv
    below 0.01 "$(aim_error off.tsv)"
    pc-paths --cameras same.txt --paths off.tsv --frames 5-13 > back.tsv
    finite back.tsv 41
    below "$(aim_error back.tsv)" 0.0001
}

@test "pc-steady takes the turns out of keypoints, and restarts the cameras with new delays" {
    pc-features --take "$FILMED" > features.tsv
    pc-lenses --take "$FILMED" > guess.txt
    pc-paths --cameras guess.txt --only-turns --input features.tsv > turns.tsv
    awk 'NR == 1 { print "frame camera person landmark x y confidence" }
        $2 == "cam2" && $3 == 30 { print $1, $2, 0, "nose", $4, $5, 1 }' features.tsv > still.tsv
    travel() { awk 'NR == 2 { x = $5; y = $6 } NR > 1 { d = sqrt(($5 - x) ^ 2 + ($6 - y) ^ 2) } END { print d }'; }
    below 8 "$(travel < still.tsv)"
    below "$(pc-steady --cameras guess.txt --paths turns.tsv < still.tsv | travel)" 3.5 # parallax is left

    printf 'cam2 7\n' > offsets.txt
    pc-steady --take "$FILMED" --paths "$FILMED/truth/paths.tsv" --offsets offsets.txt |
        awk 'NR == 1 { print "frame camera rx ry rz tx ty tz"; next } { print ($1 == "cam2" ? 7 : 0), $1, $14, $15, $16, $17, $18, $19 }' > later.tsv
    below "$(aim_error later.tsv)" 0.0001
}

@test "recipes that cannot follow a camera say so" {
    give joints.txt
    run perfcap mocap take out METHOD=paper FRAMES=12-13
    [[ $output == *'camera cam1 has moved by frame 12'*'METHOD=paper cannot use cameras that move'* ]]
    run -0 perfcap check take
    [[ $output == *$'moving\t12\tcamera cam1 has moved'*'studio cannot follow cameras that move'*'mocap can run'* ]]
    refuses 'MOVING=on: studio cannot use cameras that move' perfcap studio take out MOVING=on
    cp "$FILMED/truth/paths.tsv" take
    refuses 'take/paths.tsv: studio cannot use cameras that move' perfcap studio take out
    : > take/paths.tsv
    refuses 'take/paths.tsv: there are no poses in it' perfcap mocap take out
}

@test "faulty tables are named, with the line" {
    paths() { printf '%s\n' 'frame camera rx ry rz tx ty tz' "$@" > p.tsv; pc-paths --take "$FILMED" --paths p.tsv --frames 0-1 --output o.tsv; }
    refuses 'p.tsv: line 3: frame 1 of cam1 comes after its frame 1' paths '1 cam1 0 0 0 0 0 1' '1 cam1 0 0 0 0 0 2'
    refuses "p.tsv: line 2: tz is 'nan'" paths '1 cam1 0 0 0 0 0 nan'
    features() { printf '%s\n' 'frame camera feature x y' "$@" | pc-paths --take "$FILMED" --output o.tsv; }
    refuses 'line 3: frame 0 comes after frame 1' features '1 cam1 0 5 5' '0 cam1 0 5 5'
    refuses "line 2: x and y are '5' and '1e30'" features '0 cam1 0 5 1e30'
    [[ ! -e o.tsv ]]
    refuses '--moving needs' pc-synth --output take --moving cam1
}

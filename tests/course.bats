#!/usr/bin/env bats
# The courses that trackers take: both ways from REFERENCE, anew from a repair, and side by side.
load common

# Frames 40 to 59 are two chunks. Limits stand about half above the errors seen.
setup_file() {
    export DANCE=$BATS_FILE_TMPDIR/dance FACE=$BATS_FILE_TMPDIR/face
    pc-synth --output "$DANCE" --frames 0-59 --views 4 --size 200x150 --edge 0.04 --trousers \
        --give video,masks
    pc-synth --output "$FACE" --shape face --frames 0-55 --size 320x320 --edge 0.006 --give images,scans
}

true_mesh() { cat "$(printf '%s/truth/mesh/%06d.ply' "$FILMED" "$1")"; }
true_joints() { awk -v frame="$1" '$1 == frame { print $2, $3, $4, $5 }' "$FILMED/truth/joints.tsv"; }

# give FILMED FRAMES ORIGIN PART...: makes ./take, whose template and joints are of the origin.
give() {
    FILMED=$1
    mkdir -p take/repairs
    for part in calibration.txt "${@:4}"; do ln -s "$FILMED/$part" take; done
    true_mesh "$3" > take/template.ply
    if [[ $FILMED == "$DANCE" ]]; then true_joints "$3" > take/joints.txt; fi
    printf '%s\n' "FRAMES=$2" "REFERENCE=$3" EXPORT=none > take/settings.txt
}

# Mean errors of a result in some frames.
mesh_error() { figure mean --in-order --frames "$2" "$FILMED/truth/mesh" "$1/mesh"; }
joint_error() { figure mean --frames "$2" "$FILMED/truth/joints.tsv" "$1/joints.tsv"; }

# mesh_follows RESULT FRAMES ORIGIN METRES, and the same for joints: limits to those errors.
mesh_follows() { follows mean "$4" "$2" "$FILMED/truth/mesh" "$3" "$1/mesh" --in-order; }
joints_follow() { follows mean "$4" "$2" "$FILMED/truth/joints.tsv" "$3" "$1/joints.tsv"; }

# jolt RESULT FRAMES: how much the error of the vertices changes from frame to frame.
jolt() { figure jitter --in-order --frames "$2" "$FILMED/truth/mesh" "$1/mesh"; }

@test "chunks, run-ups and spools" { unit course; }

@test "decoding ahead" { unit prefetch_queue; }
@test "converting windows of a decoder's planes" { unit decoded_picture; }

@test "a tracker that runs on through chunks leaves the files of one that stops after each" {
    give "$FACE" 48-52 48 images
    face() { pc-patch --take take --template take/template.ply "$@"; }
    mkdir on apart
    face --frames 48-52 --chunk 2 --output 'on/%d.ply' --save 'on/%d.state'
    face --frames 48-49 --output apart/48.ply --save apart/48.state
    face --frames 50-51 --output apart/50.ply --save apart/50.state --resume apart/48.state
    face --frames 52 --output apart/52.ply --save apart/52.state --resume apart/50.state
    diff -r on apart
    refuses "--chunk needs --frames with a last frame" face --chunk 2 --output '%d.ply'
    refuses "--chunk needs --frames*no --backwards" face --frames 48-52 --backwards --chunk 2 --output '%d.ply'
    refuses "one.ply" face --frames 48-52 --chunk 2 --output one.ply
}

@test "a recipe's tracker runs on, and any one chunk can be made again" {
    give "$DANCE" 47-52 47 video
    echo DETECT=off >> take/settings.txt
    starts mocap "body girth motion pose" UNTIL=pose
    cp -r out/work/pose before
    rm out/work/pose/000050.tsv
    starts mocap "motion pose" UNTIL=pose
    grep -q 'pc-pose .*--frames 50-52' out/work/log.txt
    diff -r before out/work/pose
    starts mocap "" UNTIL=pose
}

@test "going backwards is going forwards through a take that is played in reverse" {
    give "$DANCE" 40-45 45 masks
    pc-frames --take take --masks --frames 40-45 | pc-hull --cameras take/calibration.txt | tee hulls.ply |
        pc-track --template take/template.ply --frames 40-45 --backwards | pc-split 'back/%d.ply'
    pc-split --input hulls.ply 'hull/%d.ply'
    mkdir reversed
    for frame in {40..45}; do cp "hull/$frame.ply" "reversed/$((85 - frame)).ply"; done
    pc-track --template take/template.ply --input reversed | pc-split 'forth/%d.ply'
    for frame in {40..45}; do tail -n +4 "back/$frame.ply" | cmp - <(tail -n +4 "forth/$((85 - frame)).ply"); done
    refuses "--backwards needs --frames" pc-track --template take/template.ply --backwards
    refuses "--start needs --resume" pc-track --template take/template.ply --start back
    pc-track --template take/template.ply --input hull --frames 45 --save state > /dev/null
    cat back/{40,44}.ply > gap.ply
    refuses "gap.ply: there is no mesh for frame 42" \
        pc-track --template take/template.ply --input hull --frames 42-43 --resume state --start gap.ply
    TMPDIR=/nowhere refuses "/nowhere: cannot keep frames" \
        pc-track --template take/template.ply --input hull --frames 40-45 --backwards
}

@test "studio tracks both ways from REFERENCE, with a template that is given or made" {
    give "$DANCE" 40-59 53 masks video
    perfcap studio take out UNTIL=fit
    [[ $(cd out/work/track && echo *.ply) == "000040.ply 000050.ply 000053.ply" ]]
    for frame in 40 59; do mesh_follows out $frame 53 0.018; done
    true_mesh 40 > take/template.ply
    run -0 perfcap studio take out UNTIL=track
    [[ $output == *"take/template.ply: it is of frame 40 and not of REFERENCE=53"* ]]
    below "$(mesh_error out 40)" 0.012
    mesh_follows out 53 40 0.02
    rm take/template.ply
    perfcap studio take out UNTIL=track REST=off
    pc-remesh --input out/work/hull --frames 53 | cmp - out/work/template/template.ply
    refuses "REFERENCE=60 is not among the frames of the run, 40-59" perfcap studio take out REFERENCE=60
}

@test "mocap, outdoor and face track both ways, by either method" {
    give "$DANCE" 45-59 52 video
    local -A joint_limit=([default]=0.009 [paper]=0.04) mesh_limit=([default]=0.009 [paper]=0.02)
    for method in default paper; do
        perfcap mocap take "m-$method" METHOD=$method
        perfcap outdoor take "o-$method" METHOD=$method UNTIL=surface
        for frame in 45 59; do
            joints_follow "m-$method" $frame 52 "${joint_limit[$method]}"
            mesh_follows "o-$method" $frame 52 "${mesh_limit[$method]}"
        done
    done
    rm -r take
    give "$FACE" 46-54 52 images scans
    perfcap face take out
    for frame in 46 54; do mesh_follows out $frame 52 0.00022; done
}

@test "a repaired mesh is kept, with what came before it, and tracking goes on from it" {
    give "$DANCE" 44-59 44
    # At frame 54, the dancer is suddenly turned about, which no tracker can know.
    pc-split --input "$DANCE/truth/mesh" --frames 44-59 'take/scans/%d.obj'
    for frame in {54..59}; do
        awk '$1 == "v" { $2 = -$2; $4 = -$4 } 1' "take/scans/$frame.obj" > turned; mv turned "take/scans/$frame.obj"
    done
    off() { figure mean --in-order --frames "$2" take/scans "$1"; }
    perfcap studio take out UNTIL=track
    cp -r out/mesh before
    cp take/scans/54.obj take/repairs
    starts studio "split track track track" UNTIL=track
    for frame in 44 49 53; do cmp {before,out/mesh}/0000$frame.ply; done
    below "$(off out/mesh 54)" 1e-6
    below "$(off out/mesh 55-59)" "0.5 * $(off before 55-59)"
    follows mean 0.015 55-59 take/scans 54 out/mesh --in-order
    touch take/repairs/54.obj
    starts studio "split track" UNTIL=track
    mv take/repairs elsewhere
    perfcap studio take other UNTIL=track REPAIRS=elsewhere
    diff -r out/mesh other/mesh
    echo "head 0 1.6 0" > elsewhere/56.txt
    run perfcap studio take other UNTIL=track REPAIRS=elsewhere
    [[ $output == *"elsewhere/56.txt: it is passed over"* && $output != *take/repairs* ]]
    perfcap studio take out UNTIL=track
    diff -r before out/mesh
}

@test "joints, clicks or a mesh put a skeleton right after a cut, on either side of the origin" {
    give "$DANCE" 0-11 5 video
    # Frames 0-2 and 8-11 are from far away in the dance.
    local shown=(20 21 22 3 4 5 6 7 45 46 47 48)
    rm take/video
    pc-frames --take "$DANCE" --frames 0-48 | pc-split 'all/%s/%d.ppm'
    mkdir -p cut/truth/mesh
    head -1 "$DANCE/truth/joints.tsv" > cut/truth/joints.tsv
    for frame in {0..11}; do
        for camera in all/*; do
            install -D "$camera/${shown[frame]}.ppm" "take/images/${camera#all/}/$frame.ppm"
        done
        true_mesh "${shown[frame]}" > "$(printf 'cut/truth/mesh/%06d.ply' "$frame")"
        awk -v OFS='\t' -v from="${shown[frame]}" -v to="$frame" '$1 == from { $1 = to; print }' \
            "$DANCE/truth/joints.tsv" >> cut/truth/joints.tsv
    done
    FILMED='cut'
    perfcap mocap take lost
    true_joints 2 > take/repairs/2.joints.txt
    load pixels
    true_joints 8 | pixels_of "$DANCE" > take/repairs/8.clicks.txt
    perfcap mocap take out
    for frames in 0-2 8-11; do below "$(joint_error out $frames)" "0.6 * $(joint_error lost $frames)"; done
    joints_follow out 0 2 0.015
    joints_follow out 11 8 0.017 # the keypoints are smoothed across the cut
    mv take/repairs/8.clicks.txt .
    true_mesh 8 > take/repairs/8.ply
    perfcap outdoor take surface UNTIL=surface DETECT=off
    below "$(mesh_error surface 8)" 1e-6
    mesh_follows surface 0-2 2 0.009
    joints_follow surface 0-2 2 0.011
    mesh_follows surface 8-11 8 0.006
    joints_follow surface 8-11 8 0.008
}

@test "corrected poses, and the frames round them" { unit repair; }

# raise FRAME [JOINT]: repairs ./take with the joints of plain/, or only one, and the left elbow 170 mm up.
raise() {
    awk -v frame="$1" -v only="${2:-}" '$1 == frame && (!only || $2 == only) {
        print $2, $3, $4 + 0.17 * ($2 == "l_elbow"), $5 }' plain/joints.tsv > "take/repairs/$1.joints.txt"
}

# lasts FRAME...: in out/ the elbow is as repaired there, and most of the way beside them, with no jump.
# NOISE is how many metres two runs of the tracker may differ by.
lasts() {
    finite out/joints.tsv
    awk -v frames="$*" -v noise="${NOISE:-0}" '$2 != "l_elbow" { next }
        NR == FNR { x[$1] = $3; y[$1] = $4; z[$1] = $5; next }
        { x[$1] = $3 - x[$1]; y[$1] = $4 - y[$1]; z[$1] = $5 - z[$1]; printf "%d: %.0f, ", $1, 1000 * y[$1] }
        n++ && (x[$1] - x[$1 - 1])^2 + (y[$1] - y[$1 - 1])^2 + (z[$1] - z[$1 - 1])^2 > (0.03 + noise)^2 { bad = 1 }
        END { for (i = split(frames, at); i; i--) {
                f = at[i]; bad += x[f]^2 + (y[f] - 0.17)^2 + z[f]^2 > 0.002^2
                bad += y[f - 2] < 0.12 - noise || y[f + 2] < 0.12 - noise
                bad += y[f - 1] < 0.14 - noise || y[f + 1] < 0.14 - noise }
            exit bad }' plain/joints.tsv out/joints.tsv
}

@test "a correction that the pictures are against rules nearby and fades, either way and split" {
    give "$DANCE" 14-59 36 video
    echo DETECT=off >> take/settings.txt
    perfcap mocap take plain
    raise 20
    raise 51 l_elbow
    raise 54
    for split in off on; do
        perfcap mocap take out SPLIT=$split
        lasts 20 51 54
    done
    starts mocap "" SPLIT=on
    rm -r take/repairs
    perfcap mocap take out
    cmp {plain,out}/joints.tsv
    [[ ! -e out/work/repaired && ! -e out/work/pose-lead ]]
}

@test "a change reaches past a later repair only if that takes joints from the track" {
    give "$DANCE" 30-45 30 video
    echo DETECT=off >> take/settings.txt
    perfcap mocap take plain
    raise 34
    for only in "" l_elbow; do
        raise 40 "$only"
        perfcap mocap take out
        rm out/work/log.txt
        touch take/repairs/34.joints.txt
        perfcap mocap take out
        [[ $(grep -c 'output work/pose/000040' out/work/log.txt) == $((${#only} > 0)) ]]
        starts mocap ""
    done
}

@test "outdoor's mesh follows a corrected joint, by either method and from the pose alone" {
    give "$DANCE" 34-53 34 video
    echo DETECT=off >> take/settings.txt
    # The height of the vertices near the elbow, against that of the joint.
    rise() {
        for result in plain out; do pc-split --input $result/mesh --frames "$1" "$result-%d.obj"; done
        paste <(grep '^v ' "plain-$1.obj" | cut -d ' ' -f 2-4) <(grep '^v ' "out-$1.obj" | cut -d ' ' -f 3) |
            awk -v frame="$1" 'FILENAME != "-" { if ($1 == frame && $2 == "l_elbow") { up = $4 - y
                    if (NR == FNR) { x = $3; y = $4; z = $5 } }; next }
                ($1 - x)^2 + ($2 - y)^2 + ($3 - z)^2 < 0.07^2 { sum += $4 - $2; n++ }
                END { print n ? (sum / n - up)^2 : 1 }' {plain,out}/joints.tsv -
    }
    for settings in UNTIL=surface UNTIL=pose "UNTIL=surface METHOD=paper"; do
        rm -rf take/repairs/* plain out
        read -ra words <<< "$settings"
        perfcap outdoor take plain "${words[@]}"
        raise 47 l_elbow
        perfcap outdoor take out "${words[@]}"
        local noise=0 limit=0.025
        if [[ $settings == *paper ]]; then noise=0.08 limit=0.04; fi
        NOISE=$noise lasts 47
        for frame in 41 46 47 48 53; do below "$(rise $frame | xargs printf %.6f)" "$limit * $limit"; done
    done
}

@test "refinement is made again only near corrected joints" {
    give "$DANCE" 44-56 47 video
    echo DETECT=off >> take/settings.txt
    true_mesh 50 > take/repairs/50.ply
    perfcap outdoor take out SUBDIVIDE=0
    cp -r out/mesh before
    true_joints 55 | awk '$1 == "l_elbow" { $3 += 0.17; print }' > take/repairs/55.joints.txt
    rm out/work/log.txt
    perfcap outdoor take out SUBDIVIDE=0
    [[ $(grep -o 'output work/refine/[0-9]*' out/work/log.txt | cut -d / -f 3 | sort | xargs) == "000047 000050 000055" ]]
    below 0.1 "$(figure max --in-order --frames 55 before out/mesh)"
}

@test "pc-motion says when an actor is out of sight" {
    give "$DANCE" 0-39 0 video
    perfcap mocap take out DETECT=off
    awk -v OFS='\t' 'NR > 1 && ($1 < 12 || $1 == 15 || $1 > 24) { $6 = 0 } 1' out/work/pose/000000.tsv > gaps.tsv
    run -0 pc-motion --take take --body out/work/body/body.txt --input gaps.tsv --joints joints.tsv
    [[ $output == *"the actor is out of sight in frames 0-11 and 25-39;"* ]]
}

@test "a face goes on from a repair, and settles on the skin's pattern" {
    give "$FACE" 44-51 44 images scans
    true_mesh 48 | pc-split 'at%d.obj'
    awk '$1 == "v" { $2 += 0.0012 } 1' at48.obj > take/repairs/000048.obj
    perfcap face take out
    improves mean 0.0002 48 "$FACE/truth/mesh" take/repairs out/mesh --in-order
    mesh_follows out 51 48 0.0002
}

@test "a repair that cannot be used is named, with the cause" {
    give "$DANCE" 40-45 40 masks video
    mend() { rm -f take/repairs/* && cat > "take/repairs/$1"; }
    true_mesh 43 | pc-split 'at%d.obj'
    mend 'fixed 43.obj' < at43.obj
    refuses "take/repairs/fixed 43.obj: a repair is named after its frame" perfcap studio take out
    mend 40.obj < at43.obj
    refuses "take/repairs/40.obj: tracking starts at frame 40" perfcap studio take out
    awk '$1 == "v" { $2 *= 1000; $3 *= 1000; $4 *= 1000 } 1' at43.obj | mend 43.obj
    refuses "take/repairs/43.obj: it misses the subject*millimetres" perfcap studio take out
    { grep '^v ' at43.obj | sort -k 2.6 && grep -v '^v ' at43.obj; } | mend 43.obj
    refuses "take/repairs/43.obj: frame 43: *keep the order of the vertices" perfcap studio take out
    tetrahedron 0.1 132 124 234 314 | mend 43.obj
    refuses "take/repairs/43.obj: frame 43: it has 4 vertices" perfcap studio take out CHECK=off
    true_mesh 43 > take/repairs/043.ply
    refuses "frame 43 is also corrected in" perfcap studio take out
    true_joints 43 | grep l_wrist | sed s/wrist/rist/ | mend 43.txt
    refuses "take/repairs/43.txt: the skeleton has no joint 'l_rist'; did you mean 'l_wrist'?" perfcap mocap take out
    true_joints 43 | awk '$1 == "head" { $3 += 5; print }' | mend 43.txt
    refuses "take/repairs/43.txt: the body cannot reach 'head'" perfcap mocap take out
    true_joints 43 | awk '$1 == "head" { $3 += 5 } 1' | mend 43.txt
    refuses "take/repairs/43.txt: the body cannot reach 'head'" perfcap mocap take out
    run -0 perfcap studio take out UNTIL=track
    [[ $output == *"take/repairs/43.txt: it is passed over"* ]]
    refuses "REPAIRS=nowhere: there is no such folder" perfcap studio take out REPAIRS=nowhere
}

# splits_well RECIPE FRAMES ORIGIN SETTING...: as good as one track, and no jumpier where chunks meet.
splits_well() {
    perfcap "$1" take whole "${@:4}"
    perfcap "$1" take split SPLIT=on "${@:4}"
    [[ -d split/work/piece && ! -e whole/work/piece ]]
    mesh_follows split "$2" "$3" "1.25 * $(mesh_error whole "$2")"
    below "$(jolt split 46-52)" "1.15 * $(jolt whole 46-52)"
}

@test "split tracking: studio, where no piece waits for another" {
    give "$DANCE" 36-59 36 masks video
    splits_well studio 50-59 36 UNTIL=track
    rm split/work/piece/000036.ply
    make -C split --question work/piece/000050.ply
    perfcap studio take split UNTIL=track
    diff -r whole/mesh split/mesh
    [[ ! -e split/work/piece ]]
}

@test "split tracking: outdoor backwards, and mocap, whose bones keep their lengths" {
    give "$DANCE" 42-59 58 video masks
    echo DETECT=off >> take/settings.txt
    perfcap outdoor take split UNTIL=pose SPLIT=on
    cp split/joints.tsv posed.tsv
    splits_well outdoor 42-49 58 UNTIL=surface
    perfcap outdoor take split UNTIL=pose SPLIT=on
    cmp posed.tsv split/joints.tsv
    perfcap mocap take turns STEADYING=0
    perfcap mocap take sides STEADYING=0 SPLIT=on
    joints_follow sides 42-57 58 "1.25 * $(joint_error turns 42-57)"
    awk '$2 == "l_hip" { x = $3; y = $4; z = $5 }
        $2 == "l_knee" { size = sqrt(($3 - x)^2 + ($4 - y)^2 + ($5 - z)^2); first = first ? first : size
            same += (size - first)^2 < 1e-10; n++ } END { exit n < 18 || same != n }' sides/work/pose/*.tsv
}

@test "split tracking: face" {
    give "$FACE" 40-55 40 images scans
    splits_well face 50-55 40
}

@test "pc-fade passes from one track to the other, either way" {
    for frame in {0..4}; do
        mkdir -p small large
        tetrahedron 1 132 124 234 314 > "small/$frame.obj"
        tetrahedron 3 132 124 234 314 > "large/$frame.obj"
    done
    heights() { pc-fade --input small "$@" | pc-split 'out/%d.obj' && awk '$1 == "v" && $3 { printf "%g ", $3 }' out/*; }
    [[ $(heights --onto large --over 2-4) == "1 1 1.3125 2 2.6875 " ]]
    [[ $(heights --onto large --over 0-2 --backwards) == "2.6875 2 1.3125 1 1 " ]]
    refuses "--onto and --over A-B go together" pc-fade --input small --onto large
    tetrahedron 3 132 124 234 > large/3.obj
    refuses "large/3.obj: frame 3 has other triangles" pc-fade --input small --onto large --over 2-4
}

@test "pc-proxy keeps cameras that stand apart, and their lenses suit the small pictures" {
    pc-synth --output ring --frames 0 --views 8 --size 320x240 --edge 0.04 --give video,masks,template
    pc-frames --take ring --masks > masks.pbm
    pc-proxy --take ring --template ring/template.ply --across 40 --most-cameras 2 --masks masks.pbm \
        --cameras-out small.txt --masks-out small.tif --output pictures.tif
    awk 'NR > 1 { print $1, ($2 <= 160) }' small.txt | xargs | grep -x 'cam1 1 cam5 1'
    pc-compare --cameras small.txt --min-worst-f1 0.88 small.tif ring/template.ply
    pc-colour --cameras small.txt --pictures pictures.tif --input ring/template.ply > coloured.ply
}

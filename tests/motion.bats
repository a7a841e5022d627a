# pc-motion, pose streams and BVH.
load common
load skeletons

# perform [OPTION...]: body.txt from the joints on stdin, and a wild motion of it in poses.tsv.
perform() {
    pc-body --joints - --trust-sides "$@" --output body.txt
    "$BUILD/unit/playback" body.txt > poses.tsv
}

# largest_step BVH: the most that any channel changes in one frame.
largest_step() {
    finite "$1" && awk 'moving { for (i = 1; i <= NF; i++) { if (i in last && ($i - last[i])^2 > most) most = ($i - last[i])^2; last[i] = $i } }
        /^Frame Time/ { moving = 1 } END { if (most) print sqrt(most) }' "$1"
}

@test "steadying takes out jitter and leaves speed, and planted feet stay" { unit motion; }

@test "assimp plays two actors back, who spin and somersault without a flip" {
    { crouching anna:; crouching bob: 2; } | perform
    pc-motion --body body.txt --method paper --up +z --fps 59.94 --joints joints.tsv --bvh a.bvh < poses.tsv
    "$BUILD/unit/playback" a.bvh joints.tsv 1 +z 59.94
    below "$(largest_step a.bvh)" 45
    pc-motion --body body.txt --up -y --unit cm --joints joints.tsv --bvh b.bvh < poses.tsv
    "$BUILD/unit/playback" b.bvh joints.tsv 100 -y 25
}

@test "assimp plays a fixed base and a sliding joint back" {
    reaching | perform --skeleton "$ROOT/examples/robot-arm.txt"
    pc-motion --body body.txt --unit mm --joints joints.tsv --bvh a.bvh < poses.tsv
    "$BUILD/unit/playback" a.bvh joints.tsv 1000 +y 25
}

@test "chunks give the same motion as one stream" {
    crouching | perform
    mkdir chunks
    awk 'NR == 1 || $1 < 50' poses.tsv > chunks/000000.tsv
    awk 'NR == 1 || $1 >= 50' poses.tsv > chunks/000050.tsv
    pc-motion --body body.txt --input poses.tsv --output whole.tsv --joints joints.tsv
    cut -f 1-6 whole.tsv | cmp - joints.tsv
    pc-motion --body body.txt --input chunks | cmp - whole.tsv
    cat chunks/* | pc-motion --body body.txt | cmp - whole.tsv
}

@test "tables of joints, poses and bindings read alike in every form, and from an open pipe" {
    unit tables
}

@test "broken poses are refused, and leave no file" {
    crouching | perform
    broken() { "${@:2}" poses.tsv > bad.tsv; refuses "bad.tsv: $1" pc-motion --body body.txt --input bad.tsv --bvh a.bvh --joints a.tsv; }
    broken '*no poses' head -n 1
    broken 'line 30: frame 1 ends before' head -n 30
    broken "line 1: wants 'frame joint x y z confidence rx ry rz' in 9 columns, but found 6" cut -f 1-6
    broken 'frame 4: frame 3 is missing' sed '/^3\t/d'
    broken "line 7: found joint 'nose' where the body has 'head'" sed s/head/nose/
    broken "frame 0: 'head' is * another body" sed 's/head\t[^\t]*/head\t9/'
    [ -z "$(find . -name 'a.*')" ]
}

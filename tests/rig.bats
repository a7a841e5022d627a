#!/usr/bin/env bats
# pc-stance, pc-mould, pc-rig and pc-skin.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take BODY=$BATS_FILE_TMPDIR/body.txt
    pc-synth --output "$TAKE" --frames 0-5 --views 4 --size 240x180 --edge 0.04 --speed 3 \
        --give video,masks,joints,template
    pc-body --joints "$TAKE/joints.txt" | pc-girth --take "$TAKE" --output "$BODY"
    pc-frames --take "$TAKE" --masks --frames 0 --output "$TAKE/first.tif"
}

rig() {
    pc-rig --body "$BODY" --template "$TAKE/template.ply" --bindings bindings.tsv "$@"
}

vertex_count() { pc-info "$1" | awk 'NR == 2 { print $2 }'; }

# moved METRES: a take with the same pictures, whose cameras stand that far to one side.
moved() {
    mkdir -p moved
    ln -sfn "$TAKE/video" moved/video
    awk -v by="$1" '$2 + 0 > 0 { $18 += by } 1' "$TAKE/calibration.txt" > moved/calibration.txt
}

@test "weights keep to their limbs, a skirt is shared, and a T pose is found from any side" {
    cp "$ROOT/examples/dog.txt" .
    unit rig
}

@test "the human has a face, thumbs and soles, keeps them under clothes, and is never crumpled" {
    cp "$ROOT/examples/dog.txt" .
    unit human
}

@test "mould binds people as it makes them, and keeps the spheres for a dog and for the paper" {
    mould() { pc-mould --cameras "$TAKE/calibration.txt" --masks "$TAKE/first.tif" --input "$BODY" "$@"; }
    mould --bindings human.tsv --region region.txt --output human.ply
    run -1 grep -vxFf region.txt <(awk 'NR > 1 && $2 < 0.89 { print $1 }' human.tsv)
    awk '$3 == "skull" && $4 > 0.99 { print $1 }' human.tsv > head.txt
    [[ -s head.txt ]]
    run -1 grep -xFf head.txt region.txt
    mould --threads 1 | cmp - human.ply
    rig --template human.ply --weights human.tsv --output kept.ply
    diff <(cut -f 1-3 human.tsv) <(cut -f 1-3 bindings.tsv)
    refuses "human.tsv: it binds " rig --weights human.tsv
    refuses "none.tsv" mould --tracks none.tsv --bindings no.tsv --output no.ply
    [[ ! -e no.ply && ! -e no.tsv ]]

    mould --method paper --bindings spheres.tsv --region region.txt --output spheres.ply
    [[ $(wc -l < region.txt) == "$(vertex_count spheres.ply)" ]]
    below "1.4 * $(vertex_count spheres.ply)" "$(vertex_count human.ply)"
    rig --method paper --template spheres.ply --output kept.ply
    cmp spheres.tsv bindings.tsv
    dog() { pc-mould --cameras "$TAKE/calibration.txt" --input "$ROOT/examples/dog.txt" "$@"; }
    dog --output dog.ply
    dog --method paper | cmp - dog.ply
}

@test "stance finds the dancer's joints, and refuses what is not a standing person" {
    pc-stance --input "$TAKE/template.ply" | awk -v OFS='\t' \
        '{ print NR == 1 ? "frame" : 0, NR == 1 ? "joint" : $1, $2, $3, $4 }' > found.tsv
    pc-compare --frames 0 --max-mean 0.025 "$TAKE/truth/joints.tsv" found.tsv
    tetrahedron 1 132 124 234 314 > tent.obj
    refuses "tent.obj: it is not one person standing in an A or T pose" pc-stance --input tent.obj
}

@test "skin leaves the first frame in place, and follows the dancer" {
    rig --output template.ply
    pc-pose --take "$TAKE" --body "$BODY" --output poses.tsv
    skin() { pc-skin --body "$BODY" --template template.ply --input poses.tsv "$@"; }
    skin --bindings bindings.tsv --output skinned.ply
    pc-compare --frames 0 --max-mean 0.01 "$TAKE/truth/mesh" skinned.ply
    follows mean 0.013 5 "$TAKE/truth/mesh" 0 skinned.ply # seen: 0.009

    head -n 9 bindings.tsv > wrong.tsv
    refuses "wrong.tsv: it binds 8 vertices, the template has " skin --bindings wrong.tsv
    sed '3s/\t[a-z_]\+\t/\ttail\t/' bindings.tsv > wrong.tsv
    refuses "wrong.tsv: line 3: the body has no joint 'tail'" skin --bindings wrong.tsv
    sed '2s/.*/0 1 pelvis 0.5/' bindings.tsv > wrong.tsv
    refuses "wrong.tsv: line 2: the weights sum to 0.5, not 1" skin --bindings wrong.tsv
}

@test "a hull gives the skirt that the body lacks, and loses its corners" {
    local cameras=$TAKE/calibration.txt
    pc-hull --cameras "$cameras" --input "$TAKE/first.tif" --output hull.ply
    pc-mould --cameras "$cameras" --input "$BODY" --output bare.ply
    pc-mould --cameras "$cameras" --input "$BODY" --hull hull.ply --output dressed.ply
    [[ $(pc-info dressed.ply | cut -f 4,5 | tail -n 1 | xargs) == "1 yes" ]]
    off() { figure surface "$TAKE/template.ply" "$1"; }
    below "$(off dressed.ply)" "0.6 * $(off bare.ply)"
    below "$(off dressed.ply)" "$(off hull.ply)"
    tetrahedron 0.2 132 124 234 314 > tent.obj
    refuses "tent.obj: frame 0: the masks' hull holds only " \
        pc-mould --cameras "$cameras" --input "$BODY" --hull tent.obj

    # Masks serve as their hull does, but may miss the body.
    pc-mould --cameras "$cameras" --input "$BODY" --masks "$TAKE/first.tif" --output masked.ply
    below "$(off masked.ply)" "0.6 * $(off bare.ply)"
    awk 'NR > 1 { $17 += 1.5 } 1' "$cameras" > aside.txt
    pc-mould --cameras aside.txt --input "$BODY" --output bare.ply
    run -0 pc-mould --cameras aside.txt --input "$BODY" --masks "$TAKE/first.tif" --output masked.ply
    [[ $output == *'first.tif: the outlines found where tracking starts do not hold every actor'* ]]
    cmp bare.ply masked.ply
    refuses "none.tif" pc-mould --cameras "$cameras" --input "$BODY" --masks none.tif
    refuses "not both" pc-mould --cameras "$cameras" --input "$BODY" --masks "$TAKE/first.tif" --hull hull.ply

    rig --take "$TAKE" --template dressed.ply | pc-info | grep -w colours
}

@test "a rigidity mask replaces the default, and must have a good number for each vertex" {
    local count
    count=$(vertex_count "$TAKE/template.ply")
    { printf '\xef\xbb\xbfrigidity\r\n"0.25"\r\n'; seq 2 "$count" | sed 's/.*/1\r/'; } > mask.txt
    rig --rigidity mask.txt --output template.ply
    [[ $(cut -f 2 bindings.tsv | uniq | xargs) == "rigidity 0.2500 1.0000" ]]
    rm bindings.tsv
    echo 1 >> mask.txt
    refuses "mask.txt: it has $((count + 1)) weights, the template has $count vertices" \
        rig --rigidity mask.txt
    for bad in 1.5 -1 nan half; do
        printf '1\n%s\n' "$bad" > mask.txt
        refuses "mask.txt: line 2: the rigidity is '$bad', not a number from 0 to 1" \
            rig --rigidity mask.txt
    done
    [[ ! -e bindings.tsv ]]
}

@test "rig refuses a template that is not where the actor or the joints are" {
    local wrong="template.ply: it is not where the cameras see the actor at frame 0:"
    rig --take "$TAKE" --output template.ply
    rig --take "$TAKE" --masks "$TAKE/first.tif" --output template.ply
    moved 0.4
    refuses "$wrong the pictures show " rig --take moved
    refuses "$wrong only *% of it is within the masks" rig --take moved --masks "$TAKE/first.tif"
    rig --take moved --trust-template --output template.ply
    moved 50
    refuses "$wrong 0 of the cameras have it in view" rig --take moved

    awk '$1 == "l_wrist" { $4 += 0.15 } 1' "$TAKE/joints.txt" | pc-body --joints - --output body.txt
    refuses "template.ply: joint l_wrist is 0.1? m outside the template" rig --body body.txt
}

#!/usr/bin/env bats
# pc-surface's default method.
load common

# film FOLDER OPTION...: a short dance, with its rig in the same folder.
film() {
    pc-synth --output "$1" --frames 0-9 --speed 3 --views 4 --size 320x240 --edge 0.03 --outdoor \
        --give images,masks,template,joints "${@:2}"
    pc-body --joints "$1/joints.txt" --template "$1/template.ply" |
        pc-girth --take "$1" --keep-shape --output "$1/body.txt"
    pc-rig --take "$1" --body "$1/body.txt" --template "$1/template.ply" \
        --bindings "$1/bindings.tsv" --output "$1/rigged.ply"
}

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film "$TAKE"
}

# rigged TOOL OPTION...
rigged() {
    "$1" --body "$TAKE/body.txt" --template "$TAKE/rigged.ply" --bindings "$TAKE/bindings.tsv" "${@:2}"
}

surface() { rigged pc-surface --take "$TAKE" "$@"; }
missed() { figure mean --frames 0-9 "$TAKE/truth/mesh" "$1"; }
wrong() { figure wrong --frames 0-9 --cameras "$TAKE/calibration.txt" "$TAKE/truth/masks" "$1"; }

@test "the surface's parts have the right values and gradients" {
    unit surface
}

@test "surface gains on the skinned template, and masks sharpen its outline" {
    pc-pose --take "$TAKE" --body "$TAKE/body.txt" --output poses.txt
    rigged pc-skin --input poses.txt --output skinned.ply
    surface --poses poses.txt --output staged.ply
    surface --poses-out refined.tsv --output both.ply
    pc-frames --take "$TAKE" --masks | surface --masks - --output masked.ply
    # Seen: 7.6 mm skinned and 6.0 fitted, with pixels of 9 mm; 3.0, 2.4 and 1.5% wrong.
    follows mean 0.01 0-9 "$TAKE/truth/mesh" 0 skinned.ply
    below "$(missed staged.ply)" "0.9 * $(missed skinned.ply)"
    below "$(missed both.ply)" "0.9 * $(missed skinned.ply)"
    below "$(wrong both.ply)" "0.9 * $(wrong skinned.ply)"
    below "$(wrong masked.ply)" "0.75 * $(wrong both.ply)"
    follows mean 0.0065 0-9 "$TAKE/truth/joints.tsv" 0 refined.tsv
}

# The line is what the release wrote for this take. A new layout needs a new version, and a migration.
@test "a state has the version and size of the released one" {
    surface --frames 0 --save state --output mesh.ply
    [[ $(head -n 1 state) == 'perfcap-surface 1 0 15051100 '* ]]
}

@test "surface gives the same bytes everywhere, and when it is resumed" {
    same_everywhere surface --frames 0-4
    surface --frames 0-2 --save first.state --output first.ply
    surface --frames 3-4 --resume first.state | cat first.ply - | cmp plain.out -
    refuses "frame 4 does not follow frame 2" surface --frames 4-5 --resume first.state
}

@test "surface follows exposure and passing clouds" {
    steady=$(surface | missed -)
    film changing --gains 0.2 --drift 0.4 --clouds 0.8
    TAKE=changing surface | follows mean "1.15 * $steady" 0-9 changing/truth/mesh 0 -
}

@test "surface corrects a camera's aim, and leaves a good calibration alone" {
    surface --cameras-out kept.txt --output good.ply 2> said
    [[ ! -s said ]]
    diff <(cut -d ' ' -f 1-13 kept.txt) <(cut -d ' ' -f 1-13 "$TAKE/calibration.txt")
    awk '$1 == "cam2" { $7 += 4 } 1' "$TAKE/calibration.txt" > bad.txt
    surface --cameras bad.txt --cameras-out aimed.txt --output bad.ply 2> said
    grep "bad.txt: .*cam2 is out by [234] pixels" said
    # The part that all cameras share cannot be told from a move of the actor.
    finite aimed.txt 5
    paste kept.txt aimed.txt | awk 'NR > 1 { left = $26 - $7; print left; least = NR == 2 || left < least ? left : least
        most = left > most ? left : most } END { exit !(most - least < 1) }'
}

@test "surface follows two actors" {
    TAKE=pair
    film $TAKE --partner --trousers --frames 0-4
    surface | follows mean 0.005 0-4 $TAKE/truth/mesh 0 -
}

@test "surface refuses options that do not go together" {
    refuses "--method paper needs --poses" surface --method paper
    refuses "--reshape takes no state" surface --reshape --save x.state
    [[ ! -e x.state ]]
}

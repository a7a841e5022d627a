#!/usr/bin/env bats
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --views 8 --size 400x300 --frames 20-21 --edge 0.02 --gains 0.15 \
        --give images,masks,coarse --coarse-error 0.02
}

evaluate() {
    pc-evaluate --take "$TAKE" --witness cam1 --input "$TAKE/truth/mesh" "$@"
}

@test "optical flow finds known shifts and warps, whatever the gain" {
    unit flow
}

@test "evaluate finds little error in the true surface, and much in the coarse one" {
    evaluate --before "$TAKE/coarse" --summary summary --output table
    cat summary
    finite summary
    finite table 3
    # Seen: a flow of 1.05 pixels before, and 0.17 after. The calibration's digits may tip a pixel.
    awk '$1 == "flow" { good += $2 > 0.8 && $3 < 0.25 && ($4 - 100 * (1 - $3 / $2)) ^ 2 < 0.01 }
        $1 == "false_pixels" { good += $2 > 500 && $3 < 3 } END { exit good != 2 }' summary
    [[ $(cut -f 1,2 table | xargs) == "frame camera 0 cam1 1 cam1" ]]
    awk 'FNR == NR { sum += $4; next } $1 == "flow" { exit (sum / 2 - $2) ^ 2 > 1e-8 }' table summary

    # Alone, each sequence has the figures that it had beside the other.
    evaluate --input "$TAKE/coarse" | cut -f 4- | sed 1d | diff - <(cut -f 4,7,10,13 table | sed 1d)
    evaluate | cut -f 3- | diff - <(cut -f 3,5,8,11,14 table)
}

@test "evaluate tells false positives from false negatives, with masks from anywhere or none" {
    pc-synth --output spoilt --views 8 --size 400x300 --frames 20-21 --edge 0.02 --give masks \
        --drop-limb cam1
    pc-frames --take spoilt --masks --output limbless.tif
    area() { pc-frames --take "$1" --masks --only cam1 --frames 0 | pc-info | awk '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == "subject") at = i } NR == 2 { print $at }'; }
    evaluate --masks limbless.tif --frames 0 | tee table
    finite table 2
    awk -v lost=$(($(area "$TAKE") - $(area spoilt))) \
        'END { exit !(lost > 100 && $5 - $6 - lost <= 2 && lost - $5 <= 2 && $6 <= 2) }' table

    mkdir bare; ln -s "$TAKE"/{images,calibration.txt} bare
    evaluate --take bare | diff - <(evaluate | cut -f 1-4)
}

@test "evaluate never paints from a witness, and only from the cameras allowed" {
    evaluate --input "$TAKE/coarse" --witness cam1,cam2 | grep cam1 > together
    evaluate --input "$TAKE/coarse" --only cam3,cam4,cam5,cam6,cam7,cam8 | grep cam1 | cmp - together
    evaluate --input "$TAKE/coarse" | grep cam1 > alone
    run -1 cmp -s alone together
}

@test "evaluate gives the same table and pictures everywhere" {
    both=(evaluate --before "$TAKE/coarse" --witness "cam1,cam4")
    same_everywhere "${both[@]}"
    same_everywhere "${both[@]}" --frames 1 --output table --sheet -
    [[ $(pc-info plain.out) == *1920*1920* ]]
}

@test "evaluate refuses what it cannot measure, and leaves nothing" {
    out=(--output table --summary summary --sheet sheet.tif)
    refuses "no camera 'cam9'" evaluate "${out[@]}" --witness cam9
    refuses "none is left to paint" evaluate "${out[@]}" --only cam1
    refuses "000000.ply*frame 1" evaluate "${out[@]}" --before "$TAKE/coarse/000000.ply"
    printf 'v 0 900 0\nv 100 900 0\nv 0 1000 0\nf 1 2 3\n' > millimetres.obj
    refuses "millimetres.obj: no frame has*metres" evaluate "${out[@]}" --input millimetres.obj
    [[ $(echo *) == millimetres.obj ]]
}

#!/usr/bin/env bats
# report.html. interop/report.bats opens it in a browser.
load common
load errors_table
load pixels

@test "a loss of confidence between the frames that are measured is named" {
    pc-synth --output take --frames 0-19 --views 3 --size 160x120 --edge 0.04 --give images,joints
    perfcap mocap take out DETECT=off EXPORT=none
    for lost in none 6; do
        awk -v lost=$lost 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "confidence") column = i }
            NR > 1 { $column = $1 != lost } 1' OFS='\t' out/work/motion.tsv > poses.tsv
        pc-report --take take --body out/work/body/body.txt --poses poses.tsv --output $lost.html
    done
    run -1 grep -c 'confidence falls to' none.html
    grep -q '"Frame 6: [^"]*confidence falls to 0.00.","frame":6,' 6.html

    # An actor who has not come in yet is not in doubt.
    sed '/^joint pelvis /s/$/ absent/' out/work/body/body.txt > late.txt
    awk 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "confidence") column = i }
        NR > 1 { $column = $1 > 4 } 1' OFS='\t' out/work/motion.tsv > poses.tsv
    pc-report --take take --body late.txt --poses poses.tsv --output late.html
    grep -q '"doubts":\[\]' late.html

    # One joint alone, for most of the take.
    awk 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "confidence") column = i }
        NR > 1 { $column = $2 != "l_wrist" || $1 < 5 } 1' OFS='\t' out/work/motion.tsv > poses.tsv
    pc-report --take take --body out/work/body/body.txt --poses poses.tsv --output wrist.html
    grep -q 'Frames 5 to 19: the pictures do not bear l_wrist out' wrist.html
}

# listed_in PAGE: the words of the run's warnings, a line each.
listed_in() { grep -o '"warnings":.*"about"' "$1" | { grep -o '"words":"[^"]*' || true; } | cut -d '"' -f 4; }

@test "a report lists the warnings of earlier runs for as long as they hold" {
    pc-synth --output take --frames 0-3 --views 4 --size 160x120 --edge 0.04 --give video,joints
    mv take/joints.txt .
    pixels_of take < joints.txt > clicks.txt
    awk '$2 == "cam3" { if (!sub(/^l_/, "r_")) sub(/^r_/, "l_") } 1' clicks.txt > take/clicks.txt
    mkdir take/repairs && touch take/repairs/000002.ply
    local settings=(DETECT=off ADJUST=off) swapped='clicks.txt: left and right are swapped in cam3, and are taken the other way round'
    perfcap mocap take out "${settings[@]}" EXPORT=none
    run -0 starts mocap report "${settings[@]}" EXPORT=report
    [[ $output == *'warning: take/repairs/000002.ply'* ]]
    run -0 listed_in out/report.html
    [[ ${#lines[@]} == 2 && ${lines[0]} == repairs/000002.ply:* && ${lines[1]} == "$swapped" ]]
    grep -q '"doubts":\[\]' out/report.html

    perfcap mocap "$PWD/take" afresh "${settings[@]}" EXPORT=report
    [[ $(listed_in afresh/report.html) == "$output" ]]

    rm -r take/repairs
    perfcap mocap take out "${settings[@]}" EXPORT=report
    [[ $(listed_in out/report.html) == "$swapped" ]]
    cp clicks.txt take
    perfcap mocap take out "${settings[@]}" EXPORT=report
    [[ $(listed_in out/report.html) == '' ]]
}

@test "a warning is linked to the frames that it names, and is dropped with its file or command" {
    pc-synth --output take --frames 0-19 --views 3 --size 80x60 --edge 0.04 --give masks
    mkdir -p work/{warnings,commands,hull}
    for chunk in kept gone changed; do
        printf '%s\n' "work/hull/$chunk.ply" "$chunk"$' \xff: cam2 is frozen in frames 5-9' > "work/warnings/$chunk.pc-hull"
    done
    touch work/hull/{kept,changed}.ply
    touch -d tomorrow work/commands/work_hull_changed.ply
    pc-report --take take --input take/truth/mesh --work work --output page.html
    grep -qF '"warnings":[{"words":"kept ÿ: cam2 is frozen in frames 5-9","frame":7,"camera":1,"span":[5,9]}]' page.html
    grep -qE '\{"frame":7,[^{]*"stills"' page.html
    pc-report --take take --input take/truth/mesh --work work --stages fit --output page.html
    [[ $(listed_in page.html) == '' ]]
}

@test "left and right that are swapped in one camera are blamed on no other" {
    pc-synth --output take --frames 0 --views 3 --size 320x240 --edge 0.04 --give joints
    pixels_of take < take/joints.txt > true.txt
    for camera in cam1 cam2 cam3; do
        awk -v camera=$camera '$2 == camera { if (!sub(/^l_/, "r_")) sub(/^r_/, "l_") } 1' true.txt > clicks.txt
        run -0 pc-joints --take take --input clicks.txt --output joints.txt
        [[ $output == "pc-joints: warning: clicks.txt: left and right are swapped in $camera, and are taken the other way round" ]]
        within 0.001 take/joints.txt joints.txt
    done
    run -0 pc-joints --take take --only cam2,cam3 --input clicks.txt --output joints.txt
    [[ $output == *'swapped in cam2 or cam3, and a third camera would tell which'* ]]
}

@test "a report that would be too large is thinned, to the same bytes everywhere" {
    pc-synth --output take --frames 0-39 --views 3 --size 160x120 --edge 0.008 --give masks
    same_everywhere pc-report --take take --input take/truth/mesh --megabytes 2
    below "$(stat -c %s plain.out)" 2e6
    below 2e6 "$(pc-report --take take --input take/truth/mesh | wc -c)"
}

# data_of PAGE NAME: the JSON from that key on.
data_of() { grep -o "\"$2\":.*" "$1" | tail -1; }

@test "a report counts the cameras that see the subject, and has their errors and delays" {
    pc-synth --output take --shape sphere --frames 0-1 --views 3 --size 80x60 --edge 0.04 --give none
    pc-report --take take --input take/truth/mesh --output all.html
    [[ $(data_of all.html actors) =~ ^\"actors\":\[\[[^]]*,3\]\] ]]
    [[ $(data_of all.html errors) == '"errors":[],"delays":null'* ]]

    awk '$1 == "cam2" { $6 += 500 } 1' take/calibration.txt > aside.txt
    printf '%s\n' 'camera delay' 'cam3 2.5' > take/offsets.txt
    errors_table cam3 0.75 > errors.tsv
    pc-report --take take --cameras aside.txt --input take/truth/mesh --errors board=errors.tsv --output two.html
    [[ $(data_of two.html actors) =~ ^\"actors\":\[\[[^]]*,2\]\] ]]
    [[ $(data_of two.html errors) == *'"rows":[null,null,{"observations":200,"outliers":10,"mean":1.0,"median":0.75,'* ]]
    [[ $(data_of two.html delays) == *'{"delay":2.5,"readout":0.0}]'* ]]

    sed -i 's/0\.75/much/' errors.tsv
    refuses "errors.tsv*'much' is no value for median" pc-report --take take --input take/truth/mesh --errors a=errors.tsv
    refuses '--errors wants up to 3 of NAME=PATH' pc-report --input take/truth/mesh --errors errors.tsv
}

@test "linked frames that lie far apart have the pictures that a short report gives them" {
    pc-synth --output take --shape sphere --frames 0-299 --views 2 --size 64x48 --edge 0.04 --give video
    mkdir -p work/plan && printf 'see frame %d\n' 1 298 > work/plan/warnings
    pc-report --take take --input take/truth/mesh --work work --output long.html
    pc-report --take take --input take/truth/mesh --frames 298 --output short.html
    for page in long short; do grep -oE '\{"frame":298,[^{]*"stills":[^}]*' $page.html | sed 's/.*"stills"//' > $page.txt; done
    test -s long.txt
    cmp long.txt short.txt
}

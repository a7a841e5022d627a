#!/usr/bin/env bats
# report.html. interop/report.bats opens it in a browser.
load common
load errors_table

@test "a loss of confidence between the frames that are measured is named" {
    pc-synth --output take --frames 0-19 --views 3 --size 160x120 --edge 0.04 --give images,joints
    perfcap mocap take out DETECT=off EXPORT=none
    for lost in none 6; do
        awk -v lost=$lost 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "confidence") column = i }
            NR > 1 { $column = $1 != lost } 1' OFS='\t' out/work/motion.tsv > poses.tsv
        pc-report --take take --body out/work/body/body.txt --poses poses.tsv --output $lost.html
    done
    run -1 grep -c 'confidence falls to' none.html
    grep -q 'confidence falls to' 6.html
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

#!/usr/bin/env bats
# report.html. interop/report.bats opens it in a browser.
load common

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

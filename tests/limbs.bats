#!/usr/bin/env bats
# Limbs keep their identity in studio: by joints, by recovery from a collapse, or else with a warning.
load common
load pixels

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --give masks,template --trousers --frames 0-25 --size 400x300 --edge 0.025
    pc-frames --take "$TAKE" --masks | pc-hull --cameras "$TAKE/calibration.txt" | pc-split "$TAKE/hull/%d.ply"
}

track() { pc-track --template "$TAKE/template.ply" --input hulls "$@"; }
needs_network() { pc-detect --check || skip "the network cannot run"; }

# play FRAME...: makes hulls/, truth/ and joints.tsv, in which those frames follow one another.
play() {
    local number=0 frame
    mkdir hulls truth
    head -1 "$TAKE/truth/joints.tsv" > joints.tsv
    for frame; do
        ln -s "$TAKE/hull/$frame.ply" hulls/$number.ply
        pc-split --input "$TAKE/truth/mesh" --frames "$frame" one/%d.ply
        cp "one/$frame.ply" truth/$number.ply
        awk -v OFS='\t' -v frame="$frame" -v number=$number '$1 == frame { $1 = number; print }' \
            "$TAKE/truth/joints.tsv" >> joints.tsv
        number=$((number + 1))
    done
}

# worst FRAMES RESULT: the Hausdorff distance from the truth, which a lost limb makes a limb long.
worst() { figure hausdorff --frames "$1" truth "$2"; }

@test "joints bring limbs across a leap, though they are noisy and come in every other frame" {
    play 0 0 0 0 0 25 25 25 25
    awk -v OFS='\t' 'NR == 1 { print } NR > 1 && $1 % 2 == 0 {
        $2 = "anna:" $2; for (i = 3; i <= 5; i++) $i += 0.02 * sin(7 * NR + 2 * i); print }' joints.tsv > noisy.tsv
    track --output alone.ply
    below 0.2 "$(worst 8 alone.ply)"
    run -0 track --tracks noisy.tsv --output guided.ply
    [[ -z $output ]]
    below "$(worst 8 guided.ply)" 0.03
    below "$(figure mean --frames 8 truth guided.ply)" 0.013
    same_everywhere track --tracks noisy.tsv --frames 0-6
    { track --tracks noisy.tsv --frames 0-4 --save state && track --tracks noisy.tsv --frames 5- --resume state; } |
        cmp - guided.ply
}

@test "joints guide backwards too" {
    play 25 25 25 25 0 0 0 0 0
    track --tracks joints.tsv --frames 0-8 --backwards --output guided.ply
    below "$(worst 0 guided.ply)" 0.03
}

@test "a detector's slips move nothing: swapped sides, a limb in the air, and a stranger" {
    play 0 0 0 0 0 0 0 0 0 0 0 0
    awk -v OFS='\t' 'NR > 1 && $1 >= 5 && $1 < 10 {
            if ($2 ~ /knee|ankle|hip/) $2 = ($2 ~ /^l/ ? "r" : "l") substr($2, 2)
            if ($2 == "l_wrist") $4 += 0.4 }
        { print } NR > 1 { $2 = "stranger:" $2; $3 += 1 + 0.1 * $1; print }' joints.tsv > slips.tsv
    run -0 track --tracks slips.tsv --output guided.ply
    [[ -z $output ]]
    below "$(worst 0-11 guided.ply)" 0.05
}

@test "without joints, a collapsed limb is found where nothing explains the scan" {
    play 0 0 0 0 0 16 16 16 16 # matching alone leaves a forearm 0.49 m off
    run -0 track --output found.ply
    [[ -z $output ]]
    below "$(worst 8 found.ply)" 0.03
}

@test "joints that the scan speaks against earn a warning that names the limb and the frames" {
    play 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
    awk -v OFS='\t' '$1 == 0 && $2 == "l_hip" { x = $3; y = $4; z = $5 }
        NR > 1 && $1 >= 5 && $2 == "r_wrist" { $3 = x; $4 = y; $5 = z }
        NR > 1 && $1 >= 5 && $2 == "r_elbow" { $3 = x; $4 = y + 0.25; $5 = z }
        NR > 1 { $2 = "anna:" $2 } { print }' joints.tsv > wrong.tsv
    run -0 track --tracks wrong.tsv --output guided.ply
    echo "$output"
    [[ $output == *"frames "[5-7]"-19: the mesh does not have anna's right "*"repair frame"* ]]
    below "$(worst 19 guided.ply)" 0.03
}

@test "a state from before there were joints is carried on, and bad joints are refused" {
    play 0 0 0 0 0 0 25 25 25 25
    track --frames 0 --method paper --save earlier --output /dev/null
    track --frames 1- --resume earlier --tracks joints.tsv --output guided.ply
    below "$(worst 9 guided.ply)" 0.03
    refuses "nowhere.tsv: *" track --tracks nowhere.tsv --output out
    sed '5s/\t[^\t]*\t[^\t]*$/\tword\t1/' joints.tsv > bad.tsv
    refuses "bad.tsv: line 5: *" track --tracks bad.tsv --output out
    refuses "--tracks*" track --tracks joints.tsv --method paper --output out
    refuses "*--tracks*more than once*" track --tracks - --output out < joints.tsv
    [[ ! -e out ]]
}

@test "studio is guided by the network's people in a few of many cameras, unless told not to be" {
    needs_network
    pc-synth --output take --give images,masks,template --trousers --frames 0-3 --views 14 --size 320x240 --edge 0.04
    run -0 perfcap studio take out UNTIL=track EXPORT=none
    [[ -z $output ]]
    grep -q 'pc-track .*--tracks work/people/tracks.tsv' out/work/log.txt
    awk '$1 == 0 && $2 ~ /elbow|wrist|knee|ankle/' take/truth/joints.tsv | sed '1i frame joint x y z confidence' > limbs.tsv
    below "$(figure mean --frames 0 limbs.tsv out/work/people/tracks.tsv)" 0.07
    pc-detect --take take --most-cameras 4 --view-rate 0 --output few.tsv
    [[ $(cut -f 2 few.tsv | sort -u | grep -c '^cam[0-9]') == 4 ]]
    starts studio 'colour split' UNTIL=track EXPORT=none DETECT=off
    [[ ! -e out/work/people ]]
    starts studio 'hull split track' UNTIL=track EXPORT=none METHOD=paper
}

@test "studio is guided by a take's own keypoints, with no network" {
    mkdir -p take/openpose/cam{1..8}
    cp -r "$TAKE"/{calibration.txt,masks,template.ply} take
    awk 'NR > 1 && $1 < 3 { print $1 "/" $2, $3, $4, $5 }' "$TAKE/truth/joints.tsv" | pixels_of take | awk '
        { keypoint[$2, $1] = $3 "," $4 ",0.9" }
        END {
            split("- neck r_shoulder r_elbow r_wrist l_shoulder l_elbow l_wrist r_hip r_knee r_ankle " \
                "l_hip l_knee l_ankle - - - -", names)
            for (c = 1; c <= 8; c++) for (frame = 0; frame < 3; frame++) {
                numbers = ""
                for (i = 1; i <= 18; i++) {
                    key = "cam" c SUBSEP frame "/" names[i]
                    numbers = numbers (i > 1 ? "," : "") (key in keypoint ? keypoint[key] : "0,0,0")
                }
                print "{\"people\":[{\"pose_keypoints_2d\":[" numbers "]}]}" \
                    > sprintf("take/openpose/cam%d/%06d.json", c, frame)
            }
        }'
    starts studio 'frames hull people split track' FRAMES=0-2 UNTIL=track EXPORT=none
    grep -q 'pc-track .*--tracks' out/work/log.txt
    grep -q l_wrist out/work/people/tracks.tsv
}

@test "a subject that is no person earns no warning, and its footage is soon left alone" {
    needs_network
    pc-synth --output take --shape sphere --give images,masks --frames 0-15 --views 4 --size 160x120
    run -0 perfcap studio take out UNTIL=people
    [[ -z $output && $(wc -l < out/work/people/tracks.tsv) == 1 ]]
    echo spoilt > take/images/cam2/000015.tif
    pc-detect --take take --frames 0-15 --patience 0.1 --chunk 8 --output 'found%02d.tsv'
    [[ -e found08.tsv ]]
    refuses "*000015.tif*" pc-detect --take take --frames 0-15 --search-rate 0 --output found.tsv
}

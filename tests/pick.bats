#!/usr/bin/env bats
# Starting from pixels: pc-joints and perfcap pick. interop/pick.bats clicks in the page.
load common
load pixels

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film_distorted "$TAKE"
}

# person CAMERA MODEL JOINTS: OpenPose's entry for someone at those joints, with ears for a head.
person() {
    local arms="r_shoulder r_elbow r_wrist l_shoulder l_elbow l_wrist" order
    local legs="r_hip r_knee r_ankle l_hip l_knee l_ankle"
    case $2 in
    25) order="- neck $arms - $legs - - head head - - - - - -" ;;
    18) order="- neck $arms $legs - - head head" ;;
    17) order="- - - head head $(echo {l,r}_shoulder {l,r}_elbow {l,r}_wrist {l,r}_hip {l,r}_knee {l,r}_ankle)" ;;
    esac
    pixels_of "$TAKE" < "$3" | awk -v camera="$1" -v order="$order" '
        $2 == camera { keypoint[$1] = $3 "," $4 ",0.8" }
        END { count = split(order, names)
            for (i = 1; i <= count; i++)
                list = list (i > 1 ? "," : "") (names[i] in keypoint ? keypoint[names[i]] : "0,0,0")
            printf "{\"person_id\":[-1],\"pose_keypoints_2d\":[%s]}", list }'
}

people() { (IFS=, && echo "{\"version\":1.3,\"people\":[$*]}"); }

# moved SCALE X Z: the true joints, scaled and shifted.
moved() { awk -v s="$1" -v x="$2" -v z="$3" 'NR > 1 { print $1, s * $2 + x, s * $3, s * $4 + z }' "$TAKE/joints.txt"; }

@test "clicks triangulate through the lens, and wrong ones are named and left out" {
    pixels_of "$TAKE" < "$TAKE/joints.txt" > clicks.txt
    [[ -z $(pc-joints --take "$TAKE" --only cam1,cam2 --input clicks.txt --output joints.txt 2>&1) ]]
    within 0.0001 "$TAKE/joints.txt" joints.txt

    awk '$2 == "cam2" && /_wrist/ { $1 = $1 == "l_wrist" ? "r_wrist" : "l_wrist" }
        $1 == "head" && $2 == "cam1" { $4 += 30 } $1 == "neck" && $2 == "cam3" { $1 = "nekc" } 1' \
        clicks.txt > wrong.txt
    run -0 pc-joints --take "$TAKE" --input wrong.txt --output joints.txt
    [[ ${#lines[@]} == 4 && $output == *"warning: wrong.txt: nekc is left out: only cam3 has it"* ]]
    [[ $output == *"head in cam1 looks wrong"*"30 pixels"* && $output == *"l_wrist in cam2 "*"on r_wrist"* ]]
    within 0.0001 "$TAKE/joints.txt" joints.txt
    run -0 pc-joints --take "$TAKE" --only cam1,cam2 --input wrong.txt
    [[ $output == *"head looks wrong in cam1 or cam2"* ]]
}

@test "bad clicks are refused by line and cause" {
    bad() { printf '%s\n' "${@:2}" > c.txt && refuses "c.txt: $1" pc-joints --take "$TAKE" --input c.txt --output j; }
    bad "line 1: wants 'name camera x y'" 'head 1 2'
    bad "line 2: the calibration has no camera 'cam9'" 'head cam4 1 2' 'head cam9 1 2'
    bad "line 1: x and y want numbers, not '1,500 2'" 'head cam4 1,500 2'
    bad "line 1: head at (900, 2) is outside the 320 x 240 picture of cam4" 'head cam4 900 2'
    bad "line 2: head is clicked twice in cam4" 'head cam4 1 2' 'head cam4 3 4'
    bad "it needs clicks in two or more" 'head cam4 1 2' 'neck cam4 3 4'
    [[ ! -e j ]]
}

@test "OpenPose's people are matched across cameras, in any layout, without the bystanders" {
    moved 1 -0.4 0.1 > anna
    moved 0.9 0.5 -0.2 > ben
    moved 0.4 0.1 0.9 > child
    moved 1.1 0 -0.8 > stranger
    mkdir -p pose/cam4_json pose/cam1
    people "$(person cam4 25 anna)" "$(person cam4 25 ben)" "$(person cam4 25 child)" > pose/cam4_json/cam4_000007.json
    people > pose/cam4_json/cam4_000006.json
    people "$(person cam1 18 child)" "$(person cam1 18 ben)" "$(person cam1 18 anna)" > pose/cam1/a_000000000007_keypoints.json
    people "$(person cam2 17 stranger)" "$(person cam2 17 anna)" "$(person cam2 17 ben)" > pose/cam2_000000000007_keypoints.json
    people "$(person cam3 25 ben)" '{}' "$(person cam3 25 anna)" | sed 's/0,0,0/NaN,NaN,NaN/' > pose/cam3.json
    run -0 pc-joints --take "$TAKE" --input pose --frames 7 --output joints.txt
    [[ $output == "pc-joints: warning: pose: 1 of 3 people left out as bystanders"* && ${#lines[@]} == 1 ]]
    { sed 's/^/actor1:/' anna && sed 's/^/actor2:/' ben; } > both
    within 0.0001 <(grep -v neck both) joints.txt
    within 0.06 both joints.txt
    pc-joints --take "$TAKE" --input pose --frames 7 --actors 1 --output joints.txt
    within 0.06 anna joints.txt

    refuses "4 actors are wanted, but the cameras agree on only 3" pc-joints --take "$TAKE" --input pose --frames 7 --actors 4
    refuses "pose/cam1: there is no .json file for frame 8" pc-joints --take "$TAKE" --input pose --frames 8
    bad() { echo "$2" > pose/cam3.json && refuses "pose/cam3.json: $1" pc-joints --take "$TAKE" --input pose --frames 7; }
    bad "line " '{"people":[{"pose_key'
    bad 'there is no list of "people"' '[]'
    bad "a person has 3 numbers" '{"people":[{"pose_keypoints_2d":[1,2,1]}]}'
    bad "the keypoints are scaled" "$(people "$(person cam3 25 anna)" | sed -E 's/[0-9]+\.([0-9])/0.\1/g')"
}

@test "pick refuses what it cannot show, and leaves a result in its folder alone" {
    refuses "pick needs video/ or images/ from two or more cameras" perfcap pick "$TAKE" out CAMERAS=cam4
    refuses "frame 5" perfcap pick "$TAKE" out FRAMES=5
    refuses "a take is never written to" perfcap pick "$TAKE" "$TAKE/out"
    [[ ! -e out ]]
    mkdir out; echo kept > out/joints.tsv
    perfcap pick "$TAKE" out
    [[ $(echo out/*) == "out/joints.tsv out/pick.html" ]]
}

@test "a few clicks, as in a repair, may be as rough as those of a whole pose" {
    pixels_of "$TAKE" < "$TAKE/joints.txt" | awk '$1 == "l_wrist" { $3 *= 4; $4 = 4 * $4 + ($2 == "cam1") * 8; print }' > clicks.txt
    awk 'NR > 1 { for (i = 2; i <= 8; i++) $i *= 4 } 1' "$TAKE/calibration.txt" > large.txt
    [[ -z $(pc-joints --cameras large.txt --input clicks.txt --output joints.txt 2>&1) ]]
}

@test "clicks are refused for another frame than their own, and those that name none still open" {
    mkdir -p take/repairs
    cp -r "$TAKE"/{video,calibration.txt} take
    printf 'EXPORT=none\nDETECT=off\nCHECK=off\n' > take/settings.txt
    pixels_of "$TAKE" < "$TAKE/joints.txt" > take/clicks.txt
    perfcap --plan mocap take out FRAMES=1
    sed -i '1i # The pixels of frame 0' take/clicks.txt
    refuses "take/clicks.txt: the clicks are of frame 0, but tracking starts at frame 1; give REFERENCE=0 and FRAMES" \
        perfcap mocap take out FRAMES=1
    refuses "take/clicks.txt: *of frame 0*give REFERENCE=0, or click frame 1" perfcap outdoor take out REFERENCE=1
    refuses "take/clicks.txt: the clicks are of frame 0, not of frame 1" pc-joints --take take --input take/clicks.txt --frames 1
    pc-synth --output sound --frames 0-1 --views 4 --size 320x240 --edge 0.04 --give video,clicks
    sed -i '1i # The pixels of frame 1' sound/clicks.txt
    refuses "sound/clicks.txt: the clicks are of frame 1, not of frame 0; give REFERENCE=1" perfcap check sound
    cp take/clicks.txt take/repairs/1.clicks.txt
    refuses "take/repairs/1.clicks.txt: the clicks are of frame 0, not of frame 1; name it 000000.clicks.txt" \
        perfcap mocap take out
    sed -i 1s/0/1/ take/repairs/1.clicks.txt
    perfcap --plan mocap take out
    pc-joints --take take --input take/repairs/1.clicks.txt --output joints.txt
    within 0.0001 "$TAKE/joints.txt" joints.txt
}

# in_page PATTERN: the first match in the data of out/pick.html.
in_page() { grep -oE -m 1 "$1" out/pick.html | sed -n 1p; }

@test "pick shows a result with the cameras that its run made, and no other take's" {
    load uncalibrated
    film_uncalibrated
    mkdir phones
    cp -r "$FILMED"/video/* "$FILMED/pose" phones
    local run=(perfcap capture phones out DETECT=off HEIGHT=1.7 FRAMES=0-3 ADJUST=on UNTIL=surface EXPORT=none "CAMERAS=cam1,cam2,cam3")
    "${run[@]}"
    perfcap pick phones out FRAMES=2
    [[ $(in_page '"isStart":[a-z]+') == *false && $(grep -o '"picture":"' out/pick.html | wc -l) == 3 ]]
    below "$(in_page '"matrix":\[[0-9.]+' | awk -F '[' 'NR == FNR { f = $2; next } FNR == 2 { print (f - $4) ^ 2 }' - FS=' ' out/calibration.txt)" 1e-6
    awk '$1 == 2 && $2 == "l_wrist" { print $2, $3, $4, $5 }' out/joints.tsv > wrist.txt
    in_page '"l_wrist":\{"point":[^]]+' | sed 's/.*\[/l_wrist /; s/,/ /g' > shown.txt
    within 0.0001 wrist.txt shown.txt

    mkdir phones/repairs
    awk '$1 == 2 && $2 == "l_elbow" { x = $3; y = $4; z = $5 }
        $1 == 2 && $2 == "l_shoulder" { X = $3; Y = $4; Z = $5 }
        END { print "l_wrist", 0.7 * x + 0.3 * X + 0.1, 0.7 * y + 0.3 * Y, 0.7 * z + 0.3 * Z + 0.1 }' out/joints.tsv > wanted.txt
    pixels_of out < wanted.txt > phones/repairs/000002.clicks.txt
    cp out/calibration.txt before.txt
    "${run[@]}"
    cmp before.txt out/calibration.txt
    awk '$1 == 2 { print $2, $3, $4, $5 }' out/joints.tsv > mended.txt
    run -1 within 0.1 wanted.txt wrist.txt
    within 0.02 wanted.txt mended.txt

    perfcap pick phones out FRAMES=30
    [[ $(in_page '"l_wrist":[a-z{]+') == *null ]]
    run -0 perfcap pick "$TAKE" out
    [[ $output == *"out: its result is not shown, as it is of another take"* ]]
    run -1 grep '"result":' out/pick.html
}

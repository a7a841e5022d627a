#!/usr/bin/env bats
# The files of OpenPose, Pose2Sim, DeepLabCut and SLEAP.
load common
load pixels

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film_distorted "$TAKE"
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    mkdir -p take/pose
    cp "$TAKE/calibration.txt" take
    grep -v '^name' "$TAKE/joints.txt" > truth
    grep -v neck truth > limbs
}

# numbers CAMERA JOINTS NAME...: x, y and a confidence for each name, parted by commas.
numbers() {
    pixels_of "$TAKE" < "$2" | awk -v camera="$1" -v order="${*:3}" '
        $2 == camera { keypoint[$1] = $3 "," $4 ",0.8" }
        END { count = split(order, names)
            for (i = 1; i <= count; i++)
                printf "%s%s", (i > 1 ? "," : ""), names[i] in keypoint ? keypoint[names[i]] : "0,0,0" }'
}

# body_25b CAMERA JOINTS: OpenPose's file of someone at those joints, with ears for a head.
body_25b() {
    echo "{\"people\":[{\"pose_keypoints_2d\":[$(numbers "$1" "$2" - - - head head {l,r}_shoulder {l,r}_elbow \
        {l,r}_wrist {l,r}_hip {l,r}_knee {l,r}_ankle neck - - - - - - -)]}]}"
}

@test "every model, table and form of folder gives its keypoints in the take's frames" {
    unit detector_files
}

@test "BODY_25B in Pose2Sim's folders gives the joints of the take's frame, whatever the delays" {
    awk '{ $2 += 0.3 } 1' truth > elsewhere
    printf 'cam2 2\ncam3 1\n' > take/offsets.txt
    sed -i -E 's/^cam([0-9])/int_cam0\1_img/' take/calibration.txt take/offsets.txt
    local delays=(- 0 2 1 0)
    for c in 1 2 3 4; do
        mkdir "take/pose/cam0${c}_json"
        for own in 0 1 2; do body_25b "cam$c" elsewhere > "take/pose/cam0${c}_json/cam0${c}_00000$own.json"; done
        body_25b "cam$c" truth > "take/pose/cam0${c}_json/cam0${c}_00000${delays[c]}.json"
    done
    [[ -z $(pc-joints --take take --input take/pose --output joints.txt 2>&1) ]]
    within 0.0001 limbs joints.txt
    refuses "cam02_json: there is no .json file for frame 3 of camera int_cam02_img" \
        pc-joints --take take --input take/pose --frames 1
}

@test "left and right are put right in the cameras that swap them, also in half of them" {
    sed 's/^l_/x_/; s/^r_/l_/; s/^x_/r_/' truth > mirrored
    for swapped in 3 '[23]' '[14]'; do
        for c in 1 2 3 4; do
            # shellcheck disable=SC2053
            body_25b "cam$c" "$([[ $c == $swapped ]] && echo mirrored || echo truth)" > "take/pose/cam$c.json"
        done
        run -0 pc-joints --take take --input take/pose --output joints.txt
        # shellcheck disable=SC2053
        [[ ${#lines[@]} == 1 && $output == *"left and right are swapped in cam"$swapped* ]]
        within 0.0001 limbs joints.txt
    done
}

@test "a frame in which the detector found nobody is refused as that" {
    for c in 1 2 3 4; do echo '{"people":[]}' > "take/pose/cam$c.json"; done
    refuses "take/pose: frame 0: nobody was found in any camera" pc-joints --take take --input take/pose
    body_25b cam1 truth > take/pose/cam1.json
    refuses "nobody was found in more than one camera" pc-joints --take take --input take/pose
}

@test "DeepLabCut's and SLEAP's tables give the joints of an animal" {
    cp "$ROOT/examples/dog.txt" take/skeleton.txt
    awk '$1 == "joint" { print $2, $4, $5, $6; if (sub(/^l_/, "r_", $2)) print $2, -$4, $5, $6 }' \
        take/skeleton.txt > dog
    local parts
    mapfile -t parts < <(cut -d ' ' -f 1 dog && echo collar)
    row() { printf '%s' "$1" && printf ',%s\n' "${parts[@]}" | sed "s/.*/$2/" | tr -d '\n' && echo; }
    for c in 1 2; do
        { row scorer ,net,net,net && row bodyparts '&&&' && row coords ,x,y,likelihood &&
            echo "0,$(numbers "cam$c" dog "${parts[@]}")"; } > "take/pose/cam${c}DLC_resnet50_dogshuffle1_100.csv"
    done
    { row track,frame_idx,instance.score '&.x&.y&.score' && echo ",0,1,$(numbers cam3 dog "${parts[@]}")"; } \
        > take/pose/labels.002_cam3.analysis.csv
    run -0 pc-joints --take take --input take/pose --output joints.txt
    [[ $output == "pc-joints: warning: take/pose: body parts that are no joints of the skeleton are not used: collar" ]]
    within 0.0001 dog joints.txt
    pc-body --skeleton take/skeleton.txt --joints joints.txt --output body.txt
}

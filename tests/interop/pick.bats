#!/usr/bin/env bats
# The page of perfcap pick, in a browser.
load ../common
load ../pixels
load browser

teardown() { close_browser; }

@test "clicks in the page save a file that triangulates to the truth" {
    # shellcheck disable=SC2016
    local odd='<!--<script>$&<b>'
    film_distorted "$odd"
    sed -i "s/^cam1/${odd/&/'\&'}/" "$odd/calibration.txt"
    mv "$odd"/video/cam1.* "$odd/video/$odd.mp4"
    pixels_of "$odd" < "$odd/joints.txt" > true.txt
    grep -v -e "$odd" -e cam2 true.txt > "$odd/clicks.txt"
    perfcap pick "$odd" out "CAMERAS=cam4,$odd" FRAMES=1-
    open_page out/pick.html
    ask "document.querySelector('header').innerText + document.querySelector('nav').innerText"
    [[ $VALUE == *"$odd"*"frame 1"*"0 of 14"*"$odd"*0/14*cam4*14/14* ]]

    ask "document.querySelector('#picture').naturalWidth + ' ' + document.querySelectorAll('.hint').length"
    [[ $VALUE == "320 1" ]]
    click '#picture' 0.1 0.9
    ask "document.querySelector('#joints').innerText"
    [[ $VALUE == neck*check* ]]
    click '#undo'
    click '#joints button'
    point_at '#picture'
    wheel "$VALUE" -20
    ask "landmarks.map(joint => joint.name).join(' ')"
    for joint in $VALUE; do
        read -r _ _ x y < <(grep -F "$joint $odd" true.txt)
        click '#picture' "($x + 0.5) / 320" "($y + 0.5) / 240"
    done
    ask "document.querySelector('#progress').innerText"
    [[ $VALUE == "14 of 14"* ]]
    click '#save'
    eventually test -s clicks.txt
    [[ $(grep -c ' cam3 ' clicks.txt) == 14 ]]
    pc-joints --take "$odd" --only "cam4,$odd" --input clicks.txt --output joints.txt
    within 0.001 "$odd/joints.txt" joints.txt

    click '#add-actor'
    click '#picture'
    ask "clicksText()"
    [[ $VALUE == *"actor1:head cam4 "*"actor2:neck $odd 159.50 119.50"* ]]
    is_quiet
}

#!/usr/bin/env bats
# The page of perfcap pick, in a browser.
load ../common
load ../pixels
load browser

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    film_distorted "$TAKE"
}

teardown() { close_browser; }

# at X Y: sets VALUE to the place in the window of a pixel of the picture.
at() { point_at '#picture' "($1 + 0.5) / 320" "($2 + 0.5) / 240"; }

# mark JOINT: sets VALUE to the place in the window where the page draws the first actor's joint.
mark() {
    ask "addScaled(toStage(markOf(locate(actors[0], landmarks.find(({name}) => name === '$1')), current().camera)),
        [stage.offsetLeft, stage.offsetTop], 1)"
}

# clicked ROWS: the page's clicks are just those, as `JOINT CAMERA X Y` in whole pixels, between commas.
clicked() { is "clicksOf(actors).map(c => [c.joint, c.camera, ...c.pixel.map(Math.round)].join(' '))" "$1"; }

# stop_clock: however slow the machine, two clicks are as quick as a double one.
stop_clock() { ask "Object.defineProperty(Event.prototype, 'timeStamp', {value: 0}) && 0"; }

# saves FILE: the browser has written all of it.
saves() {
    ask "savedText"
    printf %s "$VALUE" > wanted
    eventually cmp -s wanted "$1"
}

# loads FILE TEXT: the page's notice says that about the file.
loads() {
    upload '#file' "$1"
    eventually text_of '#notice' "$1"
    text_of '#notice' "$2"
}

@test "clicks in the page save a file that triangulates to the truth" {
    # shellcheck disable=SC2016
    local odd='<!--<script>$&<b>'
    cp -r "$TAKE" "$odd"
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
    point_at '#picture'
    wheel "$VALUE" -20
    ask "landmarks.map(joint => joint.name).join(' ')"
    for joint in $VALUE; do
        read -r _ _ x y < <(grep -F "$joint $odd" true.txt)
        at "$x" "$y"
        call click "$VALUE"
    done
    ask "document.querySelector('#progress').innerText"
    [[ $VALUE == "14 of 14"* ]]
    click '#save'
    saves clicks.txt
    text_of '#notice' "Saved. Put clicks.txt in the take’s folder in place of joints.txt"
    text_of '#notice' "with REFERENCE=1"
    [[ $(grep -c ' cam3 ' clicks.txt) == 14 ]]
    pc-joints --take "$odd" --only "cam4,$odd" --input clicks.txt --output joints.txt
    within 0.003 "$odd/joints.txt" joints.txt # Firefox clicks on whole pixels of the window: 1.9 mm

    click '#add-actor'
    click '#picture'
    ask "clicksText()"
    [[ $VALUE == *"actor1:head cam4 "*"actor2:neck $odd 159."*" 119."* ]]
    is_quiet
}

@test "Undo goes back to the joint and camera, a double click is one, and a reload keeps the clicks" {
    perfcap pick "$TAKE" out CAMERAS=cam1,cam2
    open_page out/pick.html
    stop_clock
    at 100 50; call click "$VALUE" 2
    at 120 80; call click "$VALUE"
    clicked "neck cam1 100 50,head cam1 120 80"
    press ArrowRight Control+z
    text_of '#prompt' "Click the head in cam1"
    is "byId('picture').dataset.camera" cam1
    press Control+Shift+z
    text_of '#prompt' "Click the left shoulder in cam1"
    click '#undo'
    at 130 90; call click "$VALUE"
    reload
    clicked "neck cam1 100 50,head cam1 130 90"
    text_of '#prompt' "Click the left shoulder in cam1"

    # Neither another frame nor another take of the same name gets them.
    perfcap pick "$TAKE" out FRAMES=1; reload
    clicked ""
    cp -r "$TAKE" take
    perfcap pick take out; reload
    clicked ""
    perfcap pick "$TAKE" out; reload
    clicked "neck cam1 100 50,head cam1 130 90"

    # A file that has come into the take wins, and nothing is lost.
    perfcap pick take out; reload
    at 10 200; call click "$VALUE"
    echo "head cam2 5 6" > take/clicks.txt
    perfcap pick take out; reload
    clicked "head cam2 5 6"
    reload
    click '#undo'
    clicked "neck cam1 10 200"
    is_quiet
}

@test "keys alone place, nudge and save; Save names each fault, and Load refuses what does not fit" {
    perfcap pick "$TAKE" out
    open_page out/pick.html
    press Control+s
    text_of '#notice' "nothing to save"
    press Enter Shift+ArrowLeft Shift+ArrowLeft Control+Shift+ArrowDown
    says "clicksText()" "neck cam1 157.50 129.50"
    press Control+z
    says "clicksText()" "neck cam1 159.50 119.50"
    press Enter
    text_of '#prompt' "Click the head in cam1"

    pixels_of "$TAKE" < "$TAKE/joints.txt" > true.txt
    sed '1i # The pixels of frame 60' true.txt > later.txt
    cp true.txt 000060.clicks.txt
    printf 'head cam1 5 5\nneck cam2 330 5\n' > outside.txt
    printf 'head cam1 5 5\nhead cam1 6 5\n' > twice.txt
    echo 'head left 5 5' > foreign.txt
    loads later.txt "not loaded: its clicks are of frame 60, and this is frame 0"
    loads 000060.clicks.txt "of frame 60"
    loads outside.txt "line 2: neck at (330, 5) is outside the 320 × 240 picture of cam2"
    loads twice.txt "line 2: head is clicked twice"
    loads foreign.txt "no clicks of these joints in these cameras"
    is "clicksOf(actors).length" 1

    { awk '$1 == "head" && $2 == "cam3" { $3 += 40 } { print "anna:" $0 }' true.txt
        grep -v l_knee true.txt | sed 's/^/ben:/'; } > two.txt
    loads two.txt "Loaded 108 clicks"
    click '#actor-name' 0.9
    type_text bel
    press Control+s
    saves clicks.txt
    grep -q '^annabel:head cam3 ' clicks.txt
    is "byId('notice').className" bad
    text_of '#notice' "annabel – Marked wrong: head (cam3)."
    text_of '#notice' "ben – Missing from two cameras: left knee."
    is_quiet
}

@test "on a phone the page fits, and fingers and buttons zoom, place and nudge" {
    perfcap pick "$TAKE" out
    local small="[...document.querySelectorAll('button')].filter(b => b.offsetWidth && Math.min(b.offsetWidth, b.offsetHeight) < 44)"
    local cut="[...document.querySelectorAll('header *, #tools *, aside, nav')].filter(e => e.getBoundingClientRect().right > innerWidth)"
    open_page out/pick.html 750 340
    is "[$small.length, $cut.length, stage.clientHeight]" 0,0,340
    viewport 390 700
    is "[$small.length, $cut.length, document.body.scrollWidth, stage.clientHeight > 350]" 0,0,390,true
    is "byId('picture').getBoundingClientRect().width" 390

    swipe 165,300 105,300 225,300 285,300
    is "Math.round(byId('picture').getBoundingClientRect().width / 390 * 10)" 30
    clicked ""
    stop_clock
    at 160 120; swipe "$VALUE"; swipe "$VALUE"
    clicked "neck cam1 160 120"
    tap '#joints button'
    tap '#arrowright'
    tap '#arrowup'
    clicked "neck cam1 161 119"
    tap '#fit'
    tap '#zoom-in'
    is "Math.round(byId('picture').getBoundingClientRect().width)" 624
    tap '#remove'
    clicked ""
    is_quiet
}

# drag_joint JOINT CAMERA: in the camera that is shown, to its pixel in wanted.txt.
drag_joint() {
    local from x y
    mark "$1"; from=$VALUE
    read -r _ _ x y < <(grep "^$1 $2 " wanted.txt)
    at "$x" "$y"
    drag "$from" "$VALUE"
}

# joints_of FRAME TABLE: as in joints.txt.
joints_of() { awk -v frame="$1" '$1 == frame { print $2, $3, $4, $5 }' "$2"; }

@test "a joint dragged in cameras that move becomes a repair that the next run obeys" {
    pc-synth --output filmed --frames 0-7 --views 4 --size 320x240 --edge 0.04 --no-shadows --sway 6 --give video,joints
    mkdir take posed
    cp -r filmed/{video,joints.txt,calibration.txt,truth/paths.tsv} take
    printf 'EXPORT=none\nDETECT=off\nFRAMES=0-6\n' > take/settings.txt
    perfcap mocap take out
    awk 'NR == FNR { if ($1 == 6) pose[$2] = $3 " " $4 " " $5 " " $6 " " $7 " " $8; next }
        FNR > 1 { $14 = pose[$1]; NF = 14 } 1' take/paths.tsv take/calibration.txt > posed/calibration.txt
    joints_of 6 out/joints.tsv | awk '$1 == "l_wrist" { $3 += 0.12; print }' > wrist.txt
    pixels_of posed < wrist.txt > wanted.txt

    perfcap pick take out FRAMES=6
    open_page out/pick.html
    is "document.querySelectorAll('#overlay .tracked').length" 14
    drag_joint l_wrist cam1
    text_of '#prompt' "Now place the left wrist in another camera"
    says "faultsOf(actors[0])" "Moved in one camera only"
    ask "clicksText()"
    pc-joints --take take --input - <<< "$VALUE" | grep -q l_wrist
    press ArrowRight
    drag_joint l_wrist cam2
    click '#save'
    text_of '#notice' "Saved. Put 000006.clicks.txt in take/repairs/, and run the recipe again."
    saves 000006.clicks.txt
    [[ $(grep -c 'cam[0-9]' 000006.clicks.txt) == 2 ]]
    install -D 000006.clicks.txt -t take/repairs
    [[ -z $(perfcap mocap take out 2>&1) ]]
    joints_of 6 out/joints.tsv > mended.txt
    within 0.015 wrist.txt mended.txt

    perfcap pick take out FRAMES=6; reload
    text_of '#notice' "Loaded 2 clicks from the take’s 000006.clicks.txt"
    echo "anna:head cam1 5 5" > other.txt
    loads other.txt "the result has no joint anna:head"

    perfcap pick take out FRAMES=7; reload
    text_of '#notice' "The result has no frame 7"
    press Enter
    is "[fileName(), faultsOf(actors[0])]" "000007.clicks.txt,Missing from two cameras: neck."
    click '#is-start'
    is "[fileName(), faultsOf(actors[0])]" "clicks.txt,Missing from two cameras: every joint."

    # Where tracking starts there can be no repair, so the whole pose is saved to start from.
    perfcap pick take out; reload
    press Enter ArrowRight Enter Control+s
    saves clicks.txt
    pc-joints --take take --input clicks.txt --output start.txt
    joints_of 0 out/joints.tsv > first.txt
    [[ $(grep -c '^[lr]_' start.txt) == 12 ]]
    within 0.001 start.txt first.txt
    is_quiet
}

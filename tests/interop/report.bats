#!/usr/bin/env bats
# report.html, as a browser shows it.
load ../common
load browser
load ../errors_table

teardown() { close_browser; }

# drawn: sets VALUE to a digest of what the player draws now.
drawn() {
    ask "(player.draw(state.frame, state), [...byId('view').toDataURL()].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) % 1e9, 0))"
}

@test "a recipe's report plays, scrubs and switches, offline and with names as text" {
    local take='<img src=x onerror=alert(1)> & co'
    pc-synth --output "$take" --frames 0-7 --views 4 --size 160x120 --edge 0.04 --give video,template,joints
    perfcap outdoor "$take" out DETECT=off SMOOTHING=0
    open_page out/report.html
    text_of h1 "$take"
    text_of '#settings' SMOOTHING0
    text_of '#times' surface
    says "[document.querySelectorAll('#plots figure').length, wall.tiles.length]" 4,4
    says "[...document.querySelectorAll('#crumpling-plots output')].every(({value}) => /^\d+\.\d\d%$/.test(value))" true
    is "document.querySelectorAll('#crumpling-plots .limit').length" 2

    is "document.querySelectorAll('#angle-plots figure').length" 12
    is "document.querySelectorAll('#angle-plots figure')[1].querySelectorAll('path:not(.zero)[d^=M]').length" 2
    says "/^knee_angleL \d+° R \d+°$/.test(document.querySelectorAll('#angle-plots figcaption')[1].textContent)" true

    local views=()
    for control in 'name=shaded' 'name=textured' 'name=wireframe' 'name=checker' 'name=surface' 'name=skeleton' \
        'name=cameras' 'id=scrub'; do
        click "[$control]" 0.9 0.5
        drawn; views+=("$VALUE")
    done
    [[ $(printf '%s\n' "${views[@]}" | sort -u | wc -l) == 8 ]]
    text_of '#frame' 'frame 6'
    click '#play'
    eventually is 'state.frame !== 6' true
    click '#play'

    text_of '#caption' 'Surface: the template on its skeleton'
    says "document.querySelector('[name=surface]').title" 'Surface: the template'
    # Many of the subject's pixels are far brighter than the stage behind them.
    for control in wireframe skeleton cameras; do click "[name=$control]"; done
    ask "(player.draw(state.frame, state), ((canvas, context = canvas.getContext('2d')) => {
        context.drawImage(byId('view'), 0, 0, 600, 400);
        const {data: bytes} = context.getImageData(0, 0, 600, 400), greens = bytes.filter((_, i) => i % 4 === 1 && bytes[i + 2] === 255);
        return greens.filter(green => green > 120).length / greens.length;
    })(element('canvas', {width: 600, height: 400})))"
    below 0.1 "$VALUE"
    is_quiet
}

@test "the keys work after any control, and a phone scrolls past the plots" {
    pc-synth --output take --frames 0-19 --views 3 --size 160x120 --edge 0.04 --give masks
    pc-report --take take --input take/truth/mesh --output page.html
    open_page page.html
    says "byId('keys').innerText" 'Space plays'
    for control in '#scrub' '#opacity' '[name=checker]' '#cameras button' '#view' '#play'; do
        click "$control"
        ask 'goTo(5)'
        press ArrowRight ArrowRight ArrowLeft
        is state.frame 6
        press Space
        is 'Boolean(playing)' true
        press Space
        is 'Boolean(playing)' false
    done

    reload
    ask "document.activeElement.blur(), byId('title').scrollIntoView(), getSelection().collapse(byId('title'))"
    press Tab
    is "(view => [view.ariaLabel, getComputedStyle(view).outlineStyle])(document.activeElement)" 'The result in 3D,solid'
    local orbit='(({radius, phi, theta}) => [radius, phi, theta])(new THREE.Spherical().setFromVector3(player.camera.position.clone().sub(player.controls.target)))'
    local change="$orbit.map((now, i) => Math.round(i ? (now - before[i]) * 180 / Math.PI + 540 : 100 * now / before[i]) % 360 - (i ? 180 : 0))"
    ask "window.before = $orbit"
    press d Shift+ArrowRight ArrowUp -
    is "$change" 120,-15,30
    press r
    is "[$change, state.frame]" 100,0,0,0

    open_page page.html 390 700
    is 'document.documentElement.scrollWidth <= innerWidth' true
    is "[...document.querySelectorAll('button')].filter(button => button.offsetParent && Math.min(button.offsetWidth, button.offsetHeight) < 44).length" 0
    tap '#plots svg' '10 / 19' 0.5
    eventually is state.frame 10
    local from
    point_at '#plots svg' 0.5 0.5 && from=$VALUE
    point_at '#plots svg' '4 / 19' 0.5
    swipe "$from" "$VALUE"
    is state.frame 4
    # This comes last, since the page may go on scrolling.
    point_at '#plots svg' 0.8 0.5
    swipe "$VALUE" "${VALUE%,*},20"
    is state.frame 4
    is_quiet
}

@test "the verdict has the run's warnings and the bones that cannot be" {
    pc-synth --output take --frames 0-1 --views 4 --size 160x120 --edge 0.04 --give video,joints
    perfcap mocap take sound DETECT=off ADJUST=off EXPORT=report
    awk '$1 == "neck" { $2 += 0.8 } 1' take/joints.txt > moved.txt
    mv moved.txt take/joints.txt
    perfcap mocap take out DETECT=off ADJUST=off EXPORT=report
    open_page sound/report.html
    is "[byId('assessment').dataset.status, byId('run').hidden]" good,true
    open_page out/report.html
    is "byId('assessment').dataset.status" warning
    text_of '#warnings' 'The bone from chest to neck is 0.'
    says "byId('run').innerText" "joints.txt: 'neck' is "
    is "parseInt(byId('headline').textContent) === document.querySelectorAll('.warnings li').length" true
    is_quiet
}

@test "a bad frame is named, and every link goes to its own frame's pictures, in a thinned page too" {
    pc-synth --output take --frames 0-19 --views 4 --size 160x120 --edge 0.03 --give masks
    pc-synth --output coarser --frames 0-19 --views 4 --size 160x120 --edge 0.04 --give none
    cp -r coarser/truth/mesh mesh
    pc-split --input mesh --frames 13 mesh/%06d.obj
    awk '$1 == "v" { $2 += 0.2; $4 += 0.2 } { print }' mesh/000013.obj > moved.obj
    rm mesh/000013.*
    pc-split --input moved.obj moved%d.ply; mv moved*.ply mesh/000013.ply
    pc-report --take take --input coarser/truth/mesh --output good.html
    run -1 grep -c 'the fit falls to' good.html
    pc-report --take take --input mesh --output bad.html
    open_page bad.html
    text_of '#warnings button' 'Frame 13: the fit falls to'
    click '#warnings button'
    text_of '#frame' 'frame 13'
    eventually is "byId('still').textContent" 'frame 13'

    open_page good.html
    is "new Set([...byId('weakest').rows].slice(1).map(row => row.cells[2].textContent)).size" 4
    for row in 2 3 4 5; do
        click "#weakest tr:nth-child($row) button"
        ask "document.querySelector('#weakest tr:nth-child($row) button').textContent"
        eventually is "[byId('frame').value, byId('still').textContent]" "frame $VALUE,frame $VALUE"
    done

    pc-synth --output large --frames 0-39 --views 3 --size 160x120 --edge 0.008 --give masks
    pc-report --take large --input large/truth/mesh --megabytes 2 --output thin.html
    open_page thin.html
    text_of '#notes' 'under 2 MB, this page is thinned'
    text_of '#notes' 'fewer triangles'
    is "data.fit.weakest.map(({frame}) => canVisit(frame))" true,true,true
    is_quiet
}

@test "the cameras' errors and coverage are shown, with a poor camera marked" {
    pc-synth --output take --frames 0-3 --views 4 --size 160x120 --edge 0.04 --give none
    errors_table cam1 0.5 cam2 0.6 cam3 4 > first.tsv
    errors_table cam1 0.25 cam2 0.3 cam3 0.3 cam4 0.3 > last.tsv
    printf '%s\n' 'camera delay' 'cam1 1.25' > offsets.txt
    pc-report --take take --input take/truth/mesh --offsets offsets.txt --errors 'board=first.tsv,<b>=last.tsv' --output page.html
    open_page page.html
    ask "byId('rig').scrollIntoView()"
    text_of '#calibrations' 'From the board<b>'
    text_of '#errors tr:nth-child(2)' '50%0.25 px5% outliers1.25'
    says "/0.1.* 2 mm.* 0.5.* 0.5%.*held.*undetermined/.test(byId('errors').rows[1].textContent)" true
    click '#calibrations button'
    says "[...document.querySelectorAll('td:nth-child(3) .poor')].map(cell => cell.textContent)" '4 px,no observations'

    text_of '#covered' 'in view of 4 cameras'
    says "[...document.querySelectorAll('#plan .camera text')].map(label => label.textContent)" cam1,cam2,cam3,cam4
    # All see the floor under the dancer, and the plan's corner is behind some.
    local under='(([x, y]) => Math.floor(y) * data.plan.columns + Math.floor(x))(plan.place(0, 0))'
    says "(counts => [counts[$under], counts[0] < 3])(bytesOf(data.plan.floor))" 4,true
    click '[name=floor]'
    says plan.layer floor

    is "byId('assessment').dataset.status" unknown
    pc-report --take take --input take/truth/mesh --errors board=first.tsv --output poor.html
    open_page poor.html
    text_of '#warnings' "Camera cam3's calibration is in doubt: error 4 px"
    text_of '#warnings' "Camera cam4's calibration is in doubt: no observations."
    is_quiet
}

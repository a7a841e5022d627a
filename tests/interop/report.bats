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

    local views=()
    for control in 'name=shaded' 'name=textured' 'name=wireframe' 'name=checker' 'name=surface' 'name=skeleton' \
        'name=cameras' 'id=scrub'; do
        click "[$control]" 0.9 0.5
        drawn; views+=("$VALUE")
    done
    [[ $(printf '%s\n' "${views[@]}" | sort -u | wc -l) == 8 ]]
    text_of '#frame' 'frame 6'
    click '#play'
    for _ in {1..100}; do says state.frame 6 || break; done
    [[ $VALUE == [0-57] ]]
    is_quiet
}

@test "a bad frame is named, and a click goes there" {
    pc-synth --output take --frames 0-19 --views 4 --size 160x120 --edge 0.04 --give masks
    cp -r take/truth/mesh mesh
    pc-split --input mesh --frames 13 mesh/%06d.obj
    awk '$1 == "v" { $2 += 0.2; $4 += 0.2 } { print }' mesh/000013.obj > moved.obj
    rm mesh/000013.*
    pc-split --input moved.obj moved%d.ply; mv moved*.ply mesh/000013.ply
    pc-report --take take --input take/truth/mesh --output good.html
    run -1 grep -c 'the fit falls to' good.html
    pc-report --take take --input mesh --output bad.html
    open_page bad.html
    text_of '#warnings button' 'Frame 13: the fit falls to'
    click '#warnings button'
    text_of '#frame' 'frame 13'
    is_quiet
}

@test "a report that was thinned opens, and says so" {
    pc-synth --output take --frames 0-39 --views 3 --size 160x120 --edge 0.008 --give masks
    pc-report --take take --input take/truth/mesh --megabytes 2 --output thin.html
    open_page thin.html
    text_of '#notes' 'under 2 MB, this page is thinned'
    text_of '#notes' 'fewer triangles'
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
    is_quiet
}

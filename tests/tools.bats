#!/usr/bin/env bats
# What every tool owes its user, and the tools for looking at streams.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take
    pc-synth --output "$TAKE" --frames 0-3 --views 3 --size 160x120 --edge 0.04 --ball
}

tool_names() {
    basename -s .c "$ROOT"/tools/*.c
}

# on_terminal COMMAND: runs a line of shell with a terminal for stdout and stderr.
on_terminal() {
    SHELL=/bin/bash script --quiet --return --command "$1" /dev/null < /dev/null
}

cube() {
    printf 'v %s\n' {0,2}' '{0,1}' '{0,1}
    printf 'f %s\n' '1 2 4 3' '5 7 8 6' '1 5 6 2' '3 4 8 7' '1 3 7 5' '2 6 8 4'
}

@test "every tool has --help and --version, and names the nearest option to a wrong one" {
    for tool in $(tool_names); do
        [[ $("$tool" --help) == "$tool: "*"Usage: $tool "*--threads* ]]
        [[ $("$tool" --version) == "$tool (perfcap) "[0-9]*.* ]]
        refuses "$tool: unknown option --thraeds; the nearest is --threads" "$tool" --thraeds 1
    done
    [[ $(perfcap --help) == *studio*detail*FRAMES=A-B* ]]
}

@test "every tool has a man page with its options and an example" {
    for tool in $(tool_names); do
        echo "$tool"
        grep -qx '<!-- options -->' "$ROOT/man/$tool.1.md"
        sed -n '/^# EXAMPLE/,/^# SEE ALSO/p' "$ROOT/man/$tool.1.md" | grep -c "^    .*$tool"
    done
}

@test "the manual refers only to pages that it has" {
    grep -ohE '\<(pc-[a-z]+|perfcap[a-z-]*)\([157]\)' "$ROOT"/man/*.md | sort -u | tr '(' . |
        while read -r page; do ls "$ROOT/man/${page%)}.md"; done
}

@test "no tool writes binary data to a terminal" {
    ln -s "$TAKE" take
    pc-frames --take take --masks --output masks.tif
    local cameras='--cameras take/calibration.txt' meshes='--input take/truth/mesh'
    for command in "frames --take take" "plate --take take" "segment --take take" \
        "hull $cameras --input masks.tif" "carve $cameras --masks masks.tif $meshes" \
        "remesh $meshes" "subdivide $meshes" \
        "track --template take/template.ply $meshes" "fit $cameras --masks masks.tif $meshes" \
        "colour --take take $meshes" "refine --take take $meshes" "render --take take $meshes"; do
        run -2 on_terminal "pc-$command"
        [[ ${#lines[@]} == 1 && $output == *"will not write binary data to a terminal"* ]]
    done
}

@test "only tools that decode or encode load FFmpeg" {
    for tool in pc-split pc-hull pc-remesh pc-track pc-subdivide; do
        ldd "$BUILD/bin/$tool" > libraries
        run -1 grep libav libraries
    done
}

@test "a tool's idle threads sleep, unless the user says otherwise" {
    spins() { OMP_DISPLAY_ENV=verbose env "$@" pc-split --input "$TAKE/template.ply" %d.ply 2>&1 |
        grep GOMP_SPINCOUNT | tail -n 1; }
    ldd "$BUILD/bin/pc-split" | grep libgomp || skip "this OpenMP is not GNU's"
    [[ $(spins -u OMP_WAIT_POLICY) == *"'0'" && $(spins OMP_WAIT_POLICY=active) != *"'0'" ]]
}

@test "a tool shows frames done, rate and time left on a terminal, and nothing in a log" {
    local slowly="for mesh in \"\$TAKE\"/truth/mesh/*; do sleep 0.15; cat \"\$mesh\"; done |
        pc-split --frames 0-3 %d.ply"
    run -0 on_terminal "$slowly"
    [[ $output == *"pc-split: "[1-4]" of 4 frames, "*" a second, 0:0"?" left"* ]]
    run -0 bash -c "$slowly"
    [[ -z $output ]]
}

@test "a recipe shows one line of progress for all its stages" {
    # A make that starts late, so that the run lasts long enough to show on any machine.
    mkdir slow
    printf '#!/bin/sh\nsleep 0.25\nexec %s "$@"\n' "$(command -v make)" > slow/make
    chmod +x slow/make
    PATH=$PWD/slow:$PATH run -0 on_terminal "perfcap studio \"\$TAKE\" out UNTIL=hull"
    [[ $output == *"perfcap: "[0-4]" of 4 frames, "*" a second, "*" left"* && $output != *pc-* ]]
    [[ $(grep -c '^PERFCAP_STEPS=4 ' out/work/log.txt) == 2 ]]
    run -1 grep -c $'\006' out/work/log.txt
}

@test "pc-info measures a mesh" {
    cube > box.obj
    [[ $(pc-info box.obj | sed 1d | xargs) == "0 8 12 1 yes 10 2 0 0 0 2 1 1 xyz" ]]
    cube | sed '$d' > open.obj
    [[ $(pc-info open.obj | sed 1d | xargs) == "0 8 10 1 no 8 - 0 0 0 2 1 1 xyz" ]]
    [[ $(cat "$TAKE"/truth/mesh/* | pc-info --frames 1-2 | cut -f 1 | xargs) == "frame 1 2" ]]
}

@test "pc-info measures joints, from a file, a folder or a pipe" {
    mkdir poses
    printf '%s\t%s\t%s\t%s\t%s\t%s\n' frame joint x y z confidence 4 a 0 0 0 1 4 b 1 2 3 0.5 5 a 0 3 4 0.2 5 b 1 2 4 0.6 > poses/000004.tsv
    wanted='4 2 2 0.750 b 0.500 none nan 0 0 0 1 2 3 5 2 1 0.400 a 0.200 a 5 0 2 4 1 3 4'
    [[ $(pc-info poses/000004.tsv | sed 1d | xargs) == "$wanted" ]]
    [[ $(pc-info poses | sed 1d | xargs) == "$wanted" ]]
    [[ $(pc-info < poses/000004.tsv | sed 1d | xargs) == "$wanted" ]]
}

@test "every tool fails if its output is lost" {
    for tool in $(tool_names); do
        run -1 bash -c "$tool --help > /dev/full"
        [[ $output == "$tool: cannot write to standard output: "* ]]
    done
}

@test "no tool that uses GSL leaves it to abort" {
    local count=0
    for tool in $(tool_names); do
        nm --dynamic --undefined-only "$BUILD/bin/$tool" > symbols
        if grep -q ' gsl_' symbols; then
            grep -q gsl_set_error_handler symbols
            count=$((count + 1))
        fi
    done
    ((count > 10))
}

@test "an option that the method has no use for is named" {
    run -1 pc-pose --take "$TAKE" --body none --hold-visibility
    [[ $output == *"warning: --hold-visibility does nothing with the default method"* ]]
    run -1 pc-pose --take "$TAKE" --body none --method paper --hold-visibility --normalised
    [[ $output == *"--normalised does nothing with --model visibility"* && $output != *hold-visibility* ]]
    run -1 pc-surface --take "$TAKE" --body none --template none --bindings none --rounds 1
    [[ $output == *"--rounds does nothing with the default method"* ]]
}

@test "a name that a spreadsheet would run gets an underscore" {
    pc-synth --output take --give video,joints --frames 0 --views 2 --size 80x60 --edge 0.04
    for start in '=' + - @; do
        sed "2,\$s/^/${start}1:/" take/joints.txt > joints.txt
        pc-body --joints joints.txt > body.txt
        grep -qF "joint _${start}1:l_knee _${start}1:l_hip" body.txt
    done
}

@test "pc-split gives each vertex a UV, for Blender" {
    printf '%s\n' 'v '{0,1}' '{0,1}' 0' 'vt 0 0' 'vt 0.5 0' 'vt 0 0.5' 'vt 1 1' 'f 1/1 2/2 3/3' 'f 2/4 4/1 3/3' > seam.obj
    pc-split --input seam.obj --vertex-uvs '%d.ply'
    [[ $(sed '/end_header/q' 0.ply | xargs) == *"vertex 5 "*"float s property float t element face 2 "*"vertex_indices end_header" ]]
    pc-split --input 0.ply '%d.obj'
    [[ $(grep -c '^v ' 0.obj) == 5 && $(grep '^vt' 0.obj | sort -u | xargs) == 'vt 0 0 vt 0 0.5 vt 0.5 0 vt 1 1' ]]
}

@test "pc-info measures pictures, from a pipe or a file" {
    { pbmmake -white 3 2 | pnmpad -black -left 5 -top 1 && ppmmake red 4 3; } > both.pnm
    local wanted="0 - mask 8 3 0 0 8 3 6 1 - rgb 4 3 0 0 4 3 -"
    [[ $(pc-info both.pnm | sed 1d | xargs) == "$wanted" ]]
    [[ $(pc-info < both.pnm | sed 1d | xargs) == "$wanted" ]]
    [[ $(pc-info <(cat both.pnm) | sed 1d | xargs) == "$wanted" ]]
}

@test "pc-info describes a take, and finds its faults" {
    [[ $(pc-info "$TAKE" | xargs) == *"cam3, 160 x 120 pictures 0-3 25 frames"*"masks 0-3"*template* ]]
    cp -r "$TAKE" take; rm take/masks/cam1.tif
    refuses "take/masks: camera cam1 is missing" pc-info take
    refuses "standard input: it is empty" pc-info < /dev/null
    refuses "neither PLY meshes nor Netpbm pictures" pc-info take/calibration.txt
    head -c 2000 take/template.ply > cut.ply
    refuses "cut.ply: frame 0: *" pc-info cut.ply
}

@test "pc-split cuts a stream into files that join up to it again" {
    cat "$TAKE"/truth/mesh/* > meshes.ply
    pc-split 'a b/100%%/%03d.ply' < meshes.ply
    cat 'a b/100%'/00{0,1,2,3}.ply | cmp meshes.ply -
    pc-frames --take "$TAKE" --masks --crop --frames 2-3 | tee masks.pbm | pc-split '%s/%d.pbm'
    cat cam{1,2,3}/2.pbm cam{1,2,3}/3.pbm | cmp masks.pbm -
}

@test "pc-split refuses patterns that would lose records or mislead" {
    pc-frames --take "$TAKE" --masks > masks.pbm
    refuses "has no %06d or %d for the frame" pc-split one.pbm < masks.pbm
    for pattern in '%n%d' '%d%' '%-3d' '%999999999999999999999d'; do
        refuses "may hold only %d, %06d, %s and %%" pc-split "$pattern" < masks.pbm
    done
    refuses "not .png" pc-split %d.png < masks.pbm
    refuses "0.pbm: frame 0 has a second record; put %s" pc-split %d.pbm < masks.pbm
    refuses "no camera name" pc-split %s%d.ply < "$TAKE/template.ply"
    cat "$TAKE"/truth/mesh/00000{1,0}.ply | refuses "frames must rise" pc-split %d.ply
    head -c 2000 "$TAKE/template.ply" | refuses "standard input: frame 0: *" pc-split cut%d.ply
    [[ ! -e cut0.ply ]]
}

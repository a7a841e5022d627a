#!/usr/bin/env bats
# Exports, as the Khronos validator, three.js and Blender read them.
load ../common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --frames 0-5 --views 4 --size 160x120 --edge 0.04 --give video,template,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap outdoor "$TAKE" "$RESULT" FPS=30
}

play() { node "$ROOT/build/players/play_glb.mjs" "$@"; }

# vertices MESHES [STRIDE]: "v FRAME x y z" lines, as the players print.
vertices() {
    rm -rf split && pc-split --input "$1" split/%06d.obj
    awk -v stride="${2:-1}" 'FNR == 1 { frame = files++ } $1 == "v" && frame % stride == 0 { print "v", frame, $2, $3, $4 }' split/*.obj
}

# furthest WANTED PLAYED: the largest distance between their vertices, in order. A player may have more.
furthest() {
    awk '$1 != "v" { next }
        tolower($0) ~ /nan|inf/ { bad = 1 }
        NR == FNR { wanted[$2, a[$2]++] = $0; left++; next }
        ($2, b[$2]++) in wanted { split(wanted[$2, b[$2] - 1], w); left--
            d = sqrt(($3 - w[3]) ^ 2 + ($4 - w[4]) ^ 2 + ($5 - w[5]) ^ 2); if (d > most) most = d }
        END { if (bad || left || !a[0]) exit 1; printf "%.7f", most }' "$1" "$2"
}

# waves COUNT: a stream of flags of 20 x 20 quads in the wind, with UVs and z up, in flag/.
waves() {
    mkdir flag
    awk -v count="$1" 'BEGIN { for (f = 0; f < count; f++) { file = sprintf("flag/%06d.obj", f)
        for (i = 0; i < 441; i++) { u = i % 21 / 20; v = int(i / 21) / 20
            print "v", 1.6 * u, 0.2 * u * sin(6 * u + 2 * v - f / 3), v "\nvt", u, v > file }
        for (i = 1; i <= 420; i++) if (i % 21)
            print "f", i "/" i, i + 1 "/" i + 1, i + 22 "/" i + 22, i + 21 "/" i + 21 > file
        close(file) } }'
}
upright() { awk '{ print $1, $2, $3, $5, -$4 }'; }

# cloth COUNT: sheets of 15 x 15 vertices that never repeat themselves, in cloth/; and in poses.tsv
# the result's poses, forwards and backwards.
cloth() {
    mkdir cloth
    awk -v count="$1" 'BEGIN { for (f = 0; f < count; f++) { file = sprintf("cloth/%06d.obj", f)
        for (i = 0; i < 225; i++) print "v", i % 15 / 9 + rand() / 50, int(i / 15) / 9 + rand() / 50, f / 100 + rand() / 50 > file
        for (i = 1; i <= 210; i++) if (i % 15) print "f", i, i + 1, i + 16, i + 15 > file
        close(file) } }'
    awk -v count="$1" -v OFS='\t' 'NR == 1 { print; next } { rows[$1, n[$1]++] = $0 }
        END { for (f = 0; f < count; f++) { from = f % 10 > 5 ? 10 - f % 10 : f % 10
            for (j = 0; j < n[0]; j++) { $0 = rows[from, j]; $1 = f; print } } }' "$RESULT/work/motion.tsv" > poses.tsv
}

play_in_blender() {
    blender --background --factory-startup --python-exit-code 1 --python "$ROOT/tests/players/play_glb.py" -- "$@"
}

# shows COUNT PLAYED: every frame has that many vertices, so no two segments show at once.
shows() { awk -v count="$1" '$1 == "v" { n[$2]++ } END { for (f in n) if (n[f] != count) exit 1 }' "$2"; }

@test "a skinned GLB is valid, and plays its meshes and joints" {
    play "$RESULT/performance.glb" > played
    [[ $(head -n 1 played) == "frames 6 seconds 0.167 skinned true textured true shapes "[1-6] ]]
    below "$(furthest <(vertices "$RESULT/mesh") played)" 0.001
    awk 'NR == FNR { x[$1, $2] = $3; y[$1, $2] = $4; z[$1, $2] = $5; rows = NR - 1; next }
        $1 == "j" && ($2, $3) in x && ($4 - x[$2, $3]) ^ 2 + ($5 - y[$2, $3]) ^ 2 + ($6 - z[$2, $3]) ^ 2 < 1e-8 { near++ }
        END { print near, rows; exit !near || near != rows }' "$RESULT/joints.tsv" played
}

@test "so does one that was tracked from its last frame" {
    cp -r "$TAKE" take; cp take/truth/mesh/000005.ply take/template.ply
    awk '$1 == 5 { print $2, $3, $4, $5 }' take/truth/joints.tsv > take/joints.txt
    perfcap outdoor take out REFERENCE=5
    below "$(furthest <(vertices out/mesh) <(play out/performance.glb))" 0.001
}

@test "a skeleton alone gets a stick figure" {
    perfcap mocap "$TAKE" out EXPORT=glb
    [[ $(play out/performance.glb | sed -n 1p) == "frames 6 seconds 0.200 skinned true textured false shapes 0" ]]
}

@test "a thousand frames take few shapes, upright and within the tolerance given" {
    waves 1000
    pc-export --input flag --up +z --fps 50 --tolerance 0.0002 --output flag.glb
    play flag.glb 37 > played
    [[ $(head -n 1 played) == "frames 1000 seconds 19.980 skinned false textured false shapes "[2-4] ]]
    below "$(furthest <(vertices flag 37 | upright) played)" 0.0002
}

@test "a dance plays within a tight tolerance or a loose one" {
    pc-synth --output long --frames 0-59 --views 2 --size 32x24 --edge 0.04 --give masks
    for tolerance in 0.001 0.02; do
        pc-export --input long/truth/mesh --tolerance $tolerance --output $tolerance.glb
        below "$(furthest <(vertices long/truth/mesh) <(play $tolerance.glb))" $tolerance
    done
}

# plays_in_segments OPTION...: 600 frames of cloth, in both players.
plays_in_segments() {
    cloth 600
    pc-export --input cloth --fps 25 --output long.glb "$@"
    vertices cloth > wanted
    grep -aq '"performance 3"' long.glb
    run -1 grep -aq '"sparse"' long.glb
    play long.glb 0.5 > played
    [[ $(head -n 1 played) == "frames 600 seconds 23.960 "* ]]
    below "$(awk '{ print $NF; exit }' played)" 257
    below "$(furthest wanted played)" 0.001
    shows 225 played
    play_in_blender long.glb 25 {0..599} > blender
    below "$(furthest wanted blender)" 0.001
    shows 225 blender
}

@test "a long take plays in segments, in three.js and Blender" {
    plays_in_segments --quantise off
}

@test "so does a quantised one" {
    plays_in_segments --quantise on
}

@test "so does a skinned one, whose skeleton moves through them all" {
    plays_in_segments --quantise on --poses poses.tsv --body "$RESULT/work/body/body.txt"
    awk 'NR == FNR { x[$1, $2] = $3; y[$1, $2] = $4; z[$1, $2] = $5; rows = NR - 1; next }
        $1 == "j" && ($2, $3) in x && ($4 - x[$2, $3]) ^ 2 + ($5 - y[$2, $3]) ^ 2 + ($6 - z[$2, $3]) ^ 2 < 1e-8 { near++ }
        END { exit !near || near != rows }' poses.tsv played
}

@test "actors come apart on request, and in Blender their bones point at their children" {
    pc-synth --output take --partner --trousers --frames 0-3 --views 4 --size 200x150 --edge 0.04 --give images,joints,template
    perfcap outdoor take out DETECT=off EXPORT=glb GLB_ACTORS=apart
    for actor in anna ben; do vertices out/actors/$actor/mesh; done > wanted
    below "$(furthest wanted <(play out/performance.glb))" 0.001
    play_in_blender out/performance.glb 25 0 1 2 3 > blender
    below "$(furthest wanted blender)" 0.001
    grep -x 'armatures 2' blender
    awk '$1 == "bone" { bones++; off += $3 > 0.1 } END { exit bones < 20 || off }' blender
}

@test "Blender opens the OBJ with its point cache, quads and texture" {
    waves 5
    pc-split --input flag triangles/%06d.ply
    pc-export --input triangles --polygons flag/000000.obj --texture "$RESULT/texture.png" --up +z \
        --output 'for blender/my flag.pc2'
    blender --background --factory-startup --python-exit-code 1 --python "$ROOT/tests/players/play_pc2.py" -- \
        "$PWD/for blender/my flag".{obj,pc2} 5 > played
    grep -x 'corners 4 pictures 1' played
    below "$(furthest <(vertices flag | upright) played)" 1e-5
}

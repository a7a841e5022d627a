load common

@test "the medium's values and gradients are right, on every vector unit" {
    unit visibility
}

@test "the paper's tracker finds an arm behind a trunk, and heeds its prior" {
    unit paper_pose
}

HEADER='object x y z sigma magnitude red green blue'

# Two cameras, 4 m from the origin and a quarter turn apart.
cameras() {
    printf '%s\n' 'name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz' \
        'front 41 31 50 50 20 15 0 -0.1 0 0 0 0 0 0 0 0 0 4' \
        'side 41 31 50 50 20 15 0 0 0 0 0 0 0 1.5708 0 0 0 4' > cameras.txt
}
scene() { pc-scene "$1" --cameras cameras.txt "${@:2}"; }

# differ A B COLUMNS: the largest difference between two tables.
differ() {
    finite "$2" "$(wc -l < "$1")" || return
    paste <(tr ' ' '\t' < "$1" | cut -f "$3") <(cut -f "$3" "$2") | awk 'NR > 1 {
        for (i = 1; i <= NF / 2; i++) if (($i - $(i + NF / 2)) ^ 2 > most) most = ($i - $(i + NF / 2)) ^ 2
        } END { print sqrt(most) }'
}

@test "a near Gaussian hides a far one, in the picture as in the probe" {
    cameras
    printf '%s\n' "$HEADER" '0 0 0 -1 0.15 6.124 255 0 0' "$HEADER" '1 0 0 1 0.15 6.124 0 255 0' \
        '2 0 0 -5 0.15 6 255 255 255' > scene.tsv
    sed '$d' scene.tsv | scene probe --only front --first-sample -4 --last-sample 4 > seen.tsv
    [[ $(awk 'NR > 1 { printf "%.2f ", $3 }' seen.tsv) == "0.90 0.09 " ]]
    scene draw --input scene.tsv --only front --first-sample -4 --last-sample 4 --background 0000ff > front.ppm
    [[ $(pamcut 20 15 1 1 front.ppm | pnmnoraw | tail -1 | xargs) == "229 23 3" ]]
    same_everywhere scene draw --input scene.tsv
}

@test "move finds objects, and shape finds Gaussians" {
    cameras
    printf '%s\n' "$HEADER" '0 -0.5 0 0 0.2 4 255 40 0' '7 0.3 0.3 0 0.15 6 0 90 255' \
        '7 0.3 -0.3 0 0.15 6 0 255 0' > truth.tsv
    scene draw --input truth.tsv --output pictures.ppm
    printf '%s\n' "$HEADER" '0 -0.3 0.2 0.2 0.2 4 255 40 0' '7 0.58 0.24 0.1 0.15 6 0 90 255' \
        '7 0.22 -0.24 0.1 0.15 6 0 255 0' > start.tsv
    for method in paper default; do
        scene move --method $method --input start.tsv --pictures pictures.ppm --output moved.tsv
        below "$(differ truth.tsv moved.tsv 1-9)" 0.002
    done
    same_everywhere scene move --input start.tsv --pictures pictures.ppm --iterations 4

    awk 'NR > 1 { $5 = 0.25; $6 = 3; $7 = $8 = $9 = 128 } 1' start.tsv \
        | scene shape --pictures pictures.ppm --iterations 200 --output shaped.tsv
    below "$(differ truth.tsv shaped.tsv 2-5)" 0.01
    below "$(differ truth.tsv shaped.tsv 7-9)" 10
    below "$(scene measure --input shaped.tsv --pictures pictures.ppm | awk '$1 == "side" { print $2 }')" 0.3
}

@test "pack starts with the largest sphere, and stays inside" {
    printf 'v %s\n' {0,1}' '{0,1}' '{0,1} > cube.obj
    printf 'f %s\n' '1 2 4 3' '5 7 8 6' '1 5 6 2' '3 4 8 7' '1 3 7 5' '2 6 8 4' >> cube.obj
    pc-pack --input cube.obj --spheres 20 --object 3 > packed.tsv
    finite packed.tsv 21
    awk '
        NR == 2 && 1.621 * $5 < 0.47 { bad = 1 }
        NR > 1 { octants[($2 > 0.5) ($3 > 0.5) ($4 > 0.5)]
            if ($1 != 3 || ($5 * $6 - 0.9186) ^ 2 > 1e-6) bad = 1
            for (i = 2; i <= 4; i++) if (($i - 0.5) ^ 2 > (0.501 - 1.62 * $5) ^ 2) bad = 1 }
        END { for (octant in octants) n++; exit bad || n != 8 }' packed.tsv
    head -9 cube.obj > flat.obj
    refuses 'flat.obj*encloses no volume' pc-pack --input flat.obj
}

@test "a bad scene is refused, by line and cause" {
    cameras
    bad() { printf '%s\n' "${@:2}" > bad.tsv; refuses "$1" scene draw --input bad.tsv --output out.ppm; }
    bad "bad.tsv: line 1*no column 'sigma'" "${HEADER/sigma/radius}"
    bad "bad.tsv: no Gaussians" "$HEADER"
    bad "line 2*in 9 columns, but found 8" "$HEADER" '0 0 0 0 1 1 0 0'
    bad "line 2*sigma is '0'" "$HEADER" '0 0 0 0 0 1 0 0 0'
    bad "line 2*object is '0.5'" "$HEADER" '0.5 0 0 0 1 1 0 0 0'
    [ ! -e out.ppm ]
    refuses 'move needs --pictures' scene move
    refuses "'paint' is not one of" scene paint
    refuses 'hexadecimal' scene draw --background red
}

@test "visibility.mk repeats the experiments on rigid objects and on shape" {
    make -s -j2 -f "$ROOT/examples/visibility.mk" STARTS=2 HEIGHTS=11 SIZE=64x64 GAUSSIANS=30 ITERATIONS='0 12'
    [[ $(cut -f 1,2 converged.tsv | xargs) == "method converged paper 2 default 2" ]]
    finite rising.tsv
    # Still hidden from the solids' pictures, the sphere already shows a little.
    awk '$1 == -0.4 { found = $2 == 0 && $3 == 0 && $4 > 0.05 } END { exit !found }' rising.tsv
    error() { awk -v row="$1" '$1 == row { print $3 }' shape.tsv; }
    for row in 12 packed; do below "$(error $row)" "0.8 * $(error 0)"; done
    for plot in rising starts objects shape figure; do
        [ "$(head -c 4 $plot.png | tail -c 3)" = PNG ]
    done
}

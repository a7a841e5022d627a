#!/usr/bin/env bats
# Making a template from a reference mesh.
load common

setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --shape face --frames 0-2 --speed 3 --size 320x320 --edge 0.004 \
        --give images,template,scans
    pc-split --input "$FILMED/template.ply" "$FILMED/rest%d.obj"
}

conform() { pc-conform --cameras "$FILMED/calibration.txt" --scans "$FILMED/scans" "$@"; }

# registers FIGURE LIMIT INPUT RESULT: against the true template.
registers() { improves "$1" "$2" 0 "$FILMED/template.ply" "${@:3}"; }

# moved 'X, Y, Z': the true template, with each vertex (x, y, z) put there.
moved() { awk "\$1 == \"v\" { x = \$2; y = \$3; z = \$4; print \"v\", $1; next } 1" "$FILMED/rest0.obj"; }

# clicks CAMERA VERTEX...: rows named p0, p1 and so on. It works for these lenses' pinhole part.
clicks() {
    awk -v camera="$1" -v wanted="${*:2}" '
        $1 == camera { split($0, c) }
        $1 == "v" { X[n++] = $2 " " $3 " " $4 }
        END {
            angle = sqrt(c[14] ^ 2 + c[15] ^ 2 + c[16] ^ 2)
            for (k = 1; k <= 3; k++) u[k] = c[13 + k] / angle
            for (i = split(wanted, vertices); i > 0; i--) {
                split(X[vertices[i]], p)
                along = (u[1] * p[1] + u[2] * p[2] + u[3] * p[3]) * (1 - cos(angle))
                for (k = 1; k <= 3; k++) {
                    a = k % 3 + 1; b = a % 3 + 1
                    q[k] = p[k] * cos(angle) + (u[a] * p[b] - u[b] * p[a]) * sin(angle) + u[k] * along + c[16 + k]
                }
                print "p" vertices[i], camera, c[4] * q[1] / q[3] + c[6], c[5] * q[2] / q[3] + c[7]
            }
        }' "$FILMED/calibration.txt" "$FILMED/rest0.obj"
}

# nearest X Y: the number of the vertex that is nearest that line of sight.
nearest() {
    awk -v x="$1" -v y="$2" '$1 == "v" { d = ($2 - x) ^ 2 + ($3 - y) ^ 2
        if (!n++ || d < least) { least = d; best = n - 1 } } END { print best }' "$FILMED/rest0.obj"
}

@test "a dense template within the scan's noise is left alone" {
    conform --template "$FILMED/template.ply" > same.ply
    pc-compare --in-order --max-distance 0 "$FILMED/template.ply" same.ply
}

@test "a shifted or swollen template is brought onto the scan" {
    moved 'x + 0.002, y - 0.002, z + 0.003' > shifted.obj
    same_everywhere conform --template shifted.obj
    registers mean 0.0003 shifted.obj plain.out --in-order
    moved 'x, y, z + 0.007 * sin(40 * y)' > swollen.obj
    conform --template swollen.obj | registers surface 0.0002 swollen.obj -
}

@test "a template in another pose and scale is placed by landmarks" {
    moved '30 * z, 30 * y - 40, -30 * x' > posed.obj
    refuses "posed.obj: it lies * mm from the scan" conform --template posed.obj
    local marks=("$(nearest -0.035 1.49)" "$(nearest 0.035 1.49)" "$(nearest 0 1.56)" "$(nearest 0 1.435)")
    { clicks cam1 "${marks[@]}" && clicks cam3 "${marks[@]:1}"; } > clicks.txt
    refuses "clicks.txt: 'p*' is neither a vertex's number nor a name" \
        conform --template posed.obj --clicks clicks.txt
    for vertex in "${marks[@]}"; do echo "p$vertex $vertex"; done > landmarks.txt
    conform --template posed.obj --clicks clicks.txt --landmarks landmarks.txt > named.ply
    registers mean 0.0006 posed.obj named.ply --in-order
    conform --template posed.obj --clicks <(sed 's/^p//' clicks.txt) | cmp named.ply -
    sed '1i # The pixels of frame 2' clicks.txt > later.txt
    refuses "later.txt: the clicks are of frame 2, not of frame 0" conform --template posed.obj --clicks later.txt
    { echo landmark,vertex && sed 's/ .*/&.0/; y/ /,/' landmarks.txt; } > landmarks.csv
    conform --template posed.obj --clicks clicks.txt --landmarks landmarks.csv | cmp named.ply -
    for cell in NaN '' 2.5 -1; do
        sed "3s/,.*/,$cell/" landmarks.csv > broken.csv
        refuses "broken.csv: line 3: '$cell' is no vertex" \
            conform --template posed.obj --clicks clicks.txt --landmarks broken.csv
    done

    mkdir take; cp -r "$FILMED"/{calibration.txt,images,scans} clicks.txt landmarks.txt take
    cp posed.obj take/template.obj
    perfcap face take out EXPORT=none
    follows mean 0.0007 0-2 "$FILMED/truth/mesh" 0 out/mesh --in-order
    echo "p${marks[0]} 99999" > take/landmarks.txt
    refuses "landmarks.txt:*1: '99999' is no vertex of the template" perfcap face take out
    refuses "three landmarks are needed, and there are 2" \
        conform --template posed.obj --clicks <(sed -n '1,2s/^p//p' clicks.txt)
}

@test "a coarse mesh is subdivided, and keeps its quads and UVs to the export" {
    # Two quads before the forehead.
    printf 'v %s\n' {-0.02,0,0.02}' 1.545 0.078' {-0.02,0,0.02}' 1.565 0.069' > brow.obj
    printf 'vt %s\n' {0,0.5,1}' 0' {0,0.5,1}' 1' >> brow.obj
    printf 'f %s\n' '1/1 2/2 5/5 4/4' '2/2 3/3 6/6 5/5' >> brow.obj
    conform --template brow.obj --output auto.obj
    (($(grep -c '^f' auto.obj) == 8))
    conform --template brow.obj --subdivide 2 --output fine.obj
    registers to_truth 0.0003 brow.obj fine.obj
    pc-patch --take "$FILMED" --scans "$FILMED/scans" --template fine.obj |
        pc-split --polygons fine.obj 'frames/%d.obj'
    [[ $(awk '$1 == "f" { print NF - 1 }' frames/2.obj | uniq -c | xargs) == "32 4" ]]
    [[ $(awk '$1 == "vt" { print 8 * $2 }' frames/2.obj | sort -u | xargs) == "0 1 2 3 4 5 6 7 8" ]]
    diff <(grep -v '^v \|^#' fine.obj) <(grep -v '^v \|^#' frames/2.obj)
    refuses "brow.obj" pc-split --input fine.obj --polygons brow.obj 'frames/%d.obj'
}

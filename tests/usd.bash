# Inputs for the tests of USD.

# odd_names: the calibration.txt, body.txt and poses.tsv of two frames, whose names are no identifiers.
odd_names() {
    {
        echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
        for name in a-b a_b 1st 'é"\@' a.b; do
            echo "$name 400 200 500 625 219.5 89.5 2 -0.1 0.02 0.001 -0.002 0.003 3.14159265 0 0 1 2 3"
        done
    } > calibration.txt
    cat > body.txt <<'END'
joint Zoë:hip - 0 1 0 free
joint Zoë:leg.1 Zoë:hip 0 0.5 0
joint Zoë:leg/1 Zoë:leg.1 0 0 0
joint Zoé:x"y - 0 1 0 free
sphere Zoë:hip 0 1 0 0.1
sphere Zoé:x"y 0 1 0 0.1
END
    cat > poses.tsv <<'END'
frame joint x y z confidence rx ry rz
7 Zoë:hip 1 2 3 1 0 0 3
7 Zoë:leg.1 1 2.5 3 1 0 0 3
7 Zoë:leg/1 1 3 3 0.5 0 0 0
7 Zoé:x"y 0 1 0 0 0 0 0
8 Zoë:hip 1 2 3 1 0 0 -3
8 Zoë:leg.1 1 2.5 3 1 0 0 -3
8 Zoë:leg/1 1 3 3 0.5 0 0 0
8 Zoé:x"y 0 1 0 1 0 0 0
END
}

# painted_flags: two quads with UVs in flag/, as triangles in triangles/, and a picture for each in pictures/.
painted_flags() {
    mkdir flag pictures
    for frame in 0 1; do
        printf '%s\n' "v 0 -0.00001 0" "v 1.99996 0 0" "v 2 -0.25 1$frame" "v 0 0.00126 1" \
            "vt 0 0" "vt 1 0" "vt 1 0.5" "vt 0 0.5" "f 1/1 2/2 3/3 4/4" > flag/00000$frame.obj
        ppmmake red 2 2 | pnmtopng -force > pictures/00000$frame.png
    done
    pc-split --input flag triangles/%06d.ply
}

# film_distorted TAKE: a take whose calibration has a lens that nothing could pass by ignoring.
film_distorted() {
    pc-synth --output "$1" --frames 0-1 --views 4 --size 320x240 --edge 0.04 --give video,joints
    awk 'NR > 1 { $8 = 2; $9 = -0.3; $10 = 0.1; $11 = 0.01; $12 = -0.02 } 1' "$1/calibration.txt" > "$1/bent"
    mv "$1/bent" "$1/calibration.txt"
}

# pixels_of TAKE: the rows `name x y z` of stdin as clicks in every camera. It shares no code with
# the tools.
pixels_of() {
    awk 'FNR == 1 && ($1 == "name" || $1 ~ /^#/) { next }
        NR == FNR { camera[++count] = $0; next }
        { for (i = 1; i <= count; i++) {
            split(camera[i], c)
            angle = sqrt(c[14] ^ 2 + c[15] ^ 2 + c[16] ^ 2)
            a = c[14] / angle; b = c[15] / angle; d = c[16] / angle
            along = (a * $2 + b * $3 + d * $4) * (1 - cos(angle))
            z = $4 * cos(angle) + (a * $3 - b * $2) * sin(angle) + d * along + c[19]
            x = ($2 * cos(angle) + (b * $4 - d * $3) * sin(angle) + a * along + c[17]) / z
            y = ($3 * cos(angle) + (d * $2 - a * $4) * sin(angle) + b * along + c[18]) / z
            r = x * x + y * y; radial = 1 + r * (c[9] + r * (c[10] + r * c[13]))
            u = x * radial + 2 * c[11] * x * y + c[12] * (r + 2 * x * x)
            v = y * radial + 2 * c[12] * x * y + c[11] * (r + 2 * y * y)
            print $1, c[1], c[4] * u + c[8] * v + c[6], c[5] * v + c[7]
        } }' "$1/calibration.txt" -
}

# within METRES TRUTH RESULT: every joint of one joints.txt is that near in another.
within() {
    pc-compare --joints --max-distance "$1" <(as_table "$2") <(as_table "$3")
}

as_table() { awk 'BEGIN { print "frame joint x y z" } $1 != "name" { print 0, $0 }' "$1"; }

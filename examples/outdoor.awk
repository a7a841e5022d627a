# Measures the feet for outdoor.mk: the vertices that are below `height` in the first frame. `truth`
# and `result` are folders of meshes with one topology. For each frame up to `last`, it prints their
# mean error in millimetres, and the volume that they enclose in percent of the true one.

function float_at(i,    exponent, mantissa) {
    exponent = $(i + 3) % 128 * 2 + int($(i + 2) / 128)
    mantissa = 1 + ($(i + 2) % 128 * 65536 + $(i + 1) * 256 + $i) / 2 ^ 23
    return ($(i + 3) < 128 ? 1 : -1) * mantissa * 2 ^ (exponent - 127)
}

# A command that prints a row of bytes for each vertex, or each face, of a PLY as the tools write it.
function rows_of(folder, frame, element,    file, start, count, width) {
    file = sprintf("%s/%06d.ply", folder, frame)
    while ($0 != "end_header" && (getline < file) > 0) {
        start += length($0) + 1
        if ($2 == "vertex") count = $3
        if ($1 == "property") width += 4 * ($2 == "float") + ($2 == "uchar")
    }
    close(file)
    $0 = ""
    if (element == "face") return "od -An -v -tu1 -w13 -j " (start + count * width) " " file
    return "od -An -v -tu1 -w" width " -j " start " -N " (count * width) " " file
}

# `side` has an entry for each vertex of a foot. Only triangles that touch one are kept.
function find_feet(    rows, v, i, within) {
    rows = rows_of(truth, 0, "vertex")
    for (v = 0; (rows | getline) > 0; v++)
        if (float_at(5) < height) side[v] = float_at(1) < 0
    close(rows)
    rows = rows_of(truth, 0, "face")
    for (faces = 0; (rows | getline) > 0; faces += within > 0) {
        within = 0
        for (i = 0; i < 3; i++)
            within += (corner[faces, i] = $(4 * i + 2) + 256 * $(4 * i + 3) + 65536 * $(4 * i + 4)) in side
        is_cut[faces] = within < 3
    }
    close(rows)
}

function read_feet(folder, frame, at,    rows, v, axis) {
    rows = rows_of(folder, frame, "vertex")
    for (v = 0; (rows | getline) > 0; v++)
        if (v in side)
            for (axis = 0; axis < 3; axis++) at[v, axis] = float_at(4 * axis + 1)
    close(rows)
}

# Cones from the middle of the ring where a foot is cut off, to each of its triangles, fill it.
function volume(at,    f, i, v, axis, ring, middle, p, sum) {
    for (f = 0; f < faces; f++)
        for (i = 0; is_cut[f] && i < 3; i++)
            if ((v = corner[f, i]) in side) {
                ring[side[v]]++
                for (axis = 0; axis < 3; axis++) middle[side[v], axis] += at[v, axis]
            }
    for (f = 0; f < faces; f++) {
        if (is_cut[f]) continue
        for (i = 0; i < 3; i++) {
            v = corner[f, i]
            for (axis = 0; axis < 3; axis++) p[i, axis] = at[v, axis] - middle[side[v], axis] / ring[side[v]]
        }
        for (i = 0; i < 3; i++)
            sum += p[0, i] * (p[1, (i + 1) % 3] * p[2, (i + 2) % 3] - p[1, (i + 2) % 3] * p[2, (i + 1) % 3])
    }
    return sum / 6
}

function mean_distance(a, b,    v, sum, count) {
    for (v in side) {
        sum += sqrt((a[v, 0] - b[v, 0]) ^ 2 + (a[v, 1] - b[v, 1]) ^ 2 + (a[v, 2] - b[v, 2]) ^ 2)
        count++
    }
    return sum / count
}

BEGIN {
    find_feet()
    for (frame = 0; frame <= last; frame++) {
        read_feet(truth, frame, wanted)
        read_feet(result, frame, found)
        printf "%d\t%.2f\t%.2f\n", frame, 1000 * mean_distance(wanted, found), 100 * volume(found) / volume(wanted)
    }
}

# The solids, starts and scores of visibility.mk. `job` picks one. The sphere is 1 m across, the
# cube has sides of 1 m, and both are in the frame of a camera at the origin that looks along +z.

function gaussian(object, x, y, z, radius, colour,    sigma) {
    sigma = radius / 1.621 # for m = 0.1
    print object, x, y, z, sigma, 0.9186 / sigma, colour
}

# Park and Miller's generator, as every awk has its own rand().
function uniform(low, high) {
    state = state * 16807 % 2147483647
    return low + (high - low) * state / 2147483647
}

# Turns (x, y, z) by the unit quaternion q, and leaves it in p, moved by `to`.
function carry(x, y, z, to,    a, b, c) {
    a = 2 * (q[2] * z - q[3] * y); b = 2 * (q[3] * x - q[1] * z); c = 2 * (q[1] * y - q[2] * x)
    p[1] = to[1] + x + q[4] * a + q[2] * c - q[3] * b
    p[2] = to[2] + y + q[4] * b + q[3] * a - q[1] * c
    p[3] = to[3] + z + q[4] * c + q[1] * b - q[2] * a
}

function normalise(    i, sum) {
    for (i = 1; i <= 4; i++) sum += q[i] ^ 2
    for (i = 1; i <= 4; i++) q[i] /= sqrt(sum)
    return sum
}

function lattice(i) { carry((i % 3 - 1) / 3, (int(i / 3) % 3 - 1) / 3, (int(i / 9) - 1) / 3, cube) }

function solids(    i, j, n, tilt, faces, f) {
    n = 24
    print "ply\nformat ascii 1.0\nelement vertex", 8 + n * (n + 1)
    print "property float x\nproperty float y\nproperty float z"
    print "property uchar red\nproperty uchar green\nproperty uchar blue"
    print "element face", 6 + n * n "\nproperty list uchar int vertex_indices\nend_header"
    for (i = 0; i < 8; i++) {
        carry(i % 2 - 0.5, int(i / 2) % 2 - 0.5, int(i / 4) - 0.5, cube)
        print p[1], p[2], p[3], BLUE
    }
    for (i = 0; i <= n; i++)
        for (j = 0; j < n; j++) {
            tilt = PI * i / n
            print ball[1] + sin(tilt) * cos(2 * PI * j / n) / 2,
                ball[2] + sin(tilt) * sin(2 * PI * j / n) / 2, ball[3] + cos(tilt) / 2, RED
        }
    split("0 2 3 1,4 5 7 6,0 1 5 4,2 6 7 3,0 4 6 2,1 3 7 5", faces, ",")
    for (f = 1; f <= 6; f++) print 4, faces[f]
    for (i = 8; i < 8 + n * n; i += n)
        for (j = 0; j < n; j++) print 4, i + j, i + n + j, i + n + (j + 1) % n, i + (j + 1) % n
}

# Each object is up to 1 m off along each axis, and the cube is turned any way.
function start(    i) {
    for (i = 1; i <= 3; i++) { ball[i] += uniform(-1, 1); cube[i] += uniform(-1, 1) }
    do for (i = 1; i <= 4; i++) q[i] = uniform(-1, 1); while (normalise() > 1)
    print HEADER
    gaussian(0, ball[1], ball[2], ball[3], 0.5, RED)
    for (i = 0; i < 27; i++) { lattice(i); gaussian(1, p[1], p[2], p[3], 1 / 6, BLUE) }
}

# Prints how far a Gaussian is from `to`, across the line of sight and along it.
function miss(row, to,    i, along, squares, distance) {
    for (i = 1; i <= 3; i++) {
        along += (at[row, i] - to[i]) * to[i]
        squares += (at[row, i] - to[i]) ^ 2
        distance += to[i] ^ 2
    }
    along /= sqrt(distance)
    printf "\t%.3f\t%.3f", sqrt(squares - along ^ 2 + 1e-12), along
}

# The misses of the sphere and of the cube's middle, which is row 15, and the angle in degrees
# between the cube and the nearest of the 24 turns that look like the true one.
function score(    row, axis, own, i, along, best, trace) {
    for (row = 0; (getline) > 0; row++) for (i = 1; i <= 3; i++) at[row, i] = $(i + 1)
    for (own = 1; own <= 9; own *= 3) {
        best = 0
        for (axis = 1; axis <= 3; axis++) {
            carry(axis == 1, axis == 2, axis == 3, origin)
            along = 0
            for (i = 1; i <= 3; i++) along += 3 * p[i] * (at[15 + own, i] - at[15, i])
            if (along ^ 2 > best) best = along ^ 2
        }
        trace += sqrt(best)
    }
    along = trace < 3 ? (trace - 1) / 2 : 1
    printf "%d", seed; miss(1, ball); miss(15, cube)
    printf "\t%.1f\n", atan2(sqrt(1 - along ^ 2), along) * 180 / PI
}

# A red sphere at a height behind a black one, which the camera's axis just grazes.
function rising() {
    print HEADER
    gaussian(0, 0, -height, 7, 0.3, RED)
    gaussian(1, 0, 0.5, 5.5, 0.5, "0 0 0")
}

# 1 if the ray (x, y, 1) meets the red solid and misses the black one.
function shows(x, y) { return meets(x, y, -height, 7, 0.3) && !meets(x, y, 0.5, 5.5, 0.5) }
function meets(x, y, cy, cz, radius) {
    return cy ^ 2 + cz ^ 2 - (y * cy + cz) ^ 2 / (x ^ 2 + y ^ 2 + 1) < radius ^ 2
}

# The red solid's visibility on a ray just above the axis, and in a picture blurred by 0.01 rad.
function hard(    i, j, weight, sum, total) {
    for (i = -30; i <= 30; i++)
        for (j = -30; j <= 30; j++) {
            total += weight = exp(-(i ^ 2 + j ^ 2) / 200)
            sum += weight * shows(i / 1000, (j - 0.5) / 1000)
        }
    printf "%s\t%d\t%.4f\t", height, shows(0, -0.0005), sum / total
}

# Gaussians of the table on standard input, made grey, of one size, and thrown up to 15 cm off.
function scatter() {
    getline; print
    while ((getline) > 0)
        gaussian(0, $2 + uniform(-0.15, 0.15), $3 + uniform(-0.15, 0.15), $4 + uniform(-0.15, 0.15),
            0.05, "128 128 128")
}

BEGIN {
    PI = atan2(0, -1); RED = "255 0 0"; BLUE = "0 0 255"
    HEADER = "object x y z sigma magnitude red green blue"
    split("-0.8 0.1 4", ball); split("0.7 0 4", cube); split("0.25 0.3 0.1 0.9", q); normalise()
    state = seed + 1
    for (warm = 0; warm < 5; warm++) uniform()
    if (job == "solids") solids()
    if (job == "start") start()
    if (job == "score") score()
    if (job == "rising") rising()
    if (job == "hard") hard()
    if (job == "scatter") scatter()
}

# First frames for the tests of bodies and motions.

# crouching [ACTOR:] [X]: joints.txt of an adult on bent knees, with the forearms forwards.
crouching() {
    awk -v actor="${1:-}" -v x="${2:-0}" '
        $2 == 0 { print actor $1, x, $3, $4; next }
        { print actor "l_" $1, x + $2, $3, $4; print actor "r_" $1, x - $2, $3, $4 }' << END
head 0 1.47 0.14
neck 0 1.32 0.11
shoulder 0.17 1.25 0.09
elbow 0.22 0.98 0.06
wrist 0.22 0.97 0.31
hip 0.09 0.78 -0.04
knee 0.11 0.45 0.22
ankle 0.11 0.1 0
END
}

# reaching: joints.txt for examples/robot-arm.txt, away from the origin.
reaching() {
    printf '%s\n' 'base 1 0 2' 'shoulder 1 0.3 2' 'elbow 1.3 0.7 2' 'wrist 1.7 0.7 2' 'gripper 1.9 0.6 2'
}

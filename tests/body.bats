# pc-body, skeleton.txt and joints.txt.
# shellcheck disable=SC2016
load common
load skeletons

@test "a body is sized to any pose or a whole take, fitted to a template, given markers, and read back exactly" { unit sizing; }

@test "the printed human, in any order and from Windows, is the built-in one" {
    crouching > joints.txt
    pc-body --print-human > human.txt
    pc-body --joints joints.txt 2> said > body.txt
    [ ! -s said ]
    { echo 'name x y z'; tac joints.txt; } | sed 's/$/\r/' | iconv -t UTF-16 > windows.txt
    pc-body --joints windows.txt --skeleton human.txt | cmp - body.txt
    tac human.txt > backwards.txt
    pc-body --joints joints.txt --skeleton backwards.txt | grep -c '^turn [lr]_knee .* start 6[0-9]\.' | grep -x 2
    same_everywhere pc-body --joints joints.txt
}

@test "joints.txt may come from a spreadsheet" {
    crouching > joints.txt
    pc-body --joints joints.txt > body.txt
    same() { pc-body --joints - --trust-sides | cmp - body.txt; }
    sed 's/ /, /g; s/$/  # a, b/' joints.txt | same
    { echo 'Joint X Y Z' && cat joints.txt; } | sed -E 's/[^ ]+/"&"/g; s/ /;/g; $a;;;' | same
    awk -v OFS='\t' 'BEGIN { print "z", "sure", "name", "x", "y" } { print $4, 1, $1, $2, $3 }' joints.txt | same
    { echo ' name , x , y , z' && tr ' ' , < joints.txt; } | same
    { echo 'sep=;' && sed 's/ /;/g; s/\./,/g; s/;-/;−/g' joints.txt; } | same
    refuses "line 1: wants 'name x y z' in 4 columns, but found 3" pc-body --joints - <<< 'name,x,y'
    refuses "line 1: x of 'head' is '0,1'" pc-body --joints - <<< 'head 0,1 1.4 0.2'
    refuses "line 1: wants 'name x y z' in 4 columns, but found 7" pc-body --joints - <<< 'head,0,1,1,4,0,2'
    refuses "line 1: the row has no name" pc-body --joints - <<< ',0,1,2'
}

@test "each actor gets a skeleton, and a dog and a robot arm are sized too" {
    { crouching anna:; crouching bob: 2; } | pc-body --joints - > two.txt
    [ "$(grep -c '^sphere anna:' two.txt) $(grep -c '^sphere bob:' two.txt)" = '72 72' ]
    reaching | pc-body --joints - --skeleton "$ROOT/examples/robot-arm.txt" > arm.txt
    below "$(awk '$1 $2 == "turnbase" { print ($NF - 90)^2 }' arm.txt)" 1
    awk '/^joint.*landmark/ { print $2, -$6 / 2, $5 / 2, $4 / 2
        if (sub(/^l_/, "r_", $2)) print $2, -$6 / 2, $5 / 2, -$4 / 2 }' "$ROOT/examples/dog.txt" |
        pc-body --joints - --skeleton "$ROOT/examples/dog.txt" > puppy.txt
    below "$(awk '$1 == "sphere" { print ($6 - 0.0525)^2; exit }' puppy.txt)" 1e-8
}

@test "slips in joints.txt are named" {
    slip() { crouching | "${@:2}" > joints.txt; refuses "joints.txt: $1" pc-body --joints joints.txt --output body.txt; }
    slip 'missing: l_knee, r_knee' grep -v knee
    slip "*no joint 'l_elbw'; did you mean 'l_elbow'" sed s/l_elbow/l_elbw/
    slip "line 8: joint 'l_wrist' is given twice" sed s/r_wrist/l_wrist/
    slip "line 1: y of 'head' is '1,47'" sed 's/1.47/1,47/'
    slip '*seem to be in millimetres' awk '{ print $1, 1000 * $2, 1000 * $3, 1000 * $4 }'
    slip '*seem to be in inches' awk '{ print $1, 39 * $2, 39 * $3, 39 * $4 }'
    slip "'head' is 146 m from the nearest other joint" sed 's/1.47/147/'
    slip "'ana:head' is its actor's only joint" sed 's/^/anna:/; s/nna:head/na:head/'
    slip '*an actor of 0 m' awk '{ print $1, 0, 0, 0 }'
    slip 'left and right * l_shoulder*r_ankle' sed 's/^l_/r_/; t; s/^r_/l_/'
    slip 'left and right are swapped in l_elbow, r_elbow;' sed 's/^l_e/r_e/; t; s/^r_e/l_e/'
    [ ! -e body.txt ]
    pc-body --joints joints.txt --trust-sides --output body.txt
    { crouching; echo nose 0 1.5 0.2; } | pc-body --joints - 2>&1 > /dev/null | grep 'warning.*nose'
}

@test "joints outside the pictures or the template are named" {
    printf '%s\n' 'name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz' \
        'cam0 100 100 200 200 49.5 49.5 0 0 0 0 0 0 3.1416 0 0 0 1.3 4' > cameras.txt
    crouching | pc-body --joints - --cameras cameras.txt 2>&1 > /dev/null | grep 'warning.*sees l_ankle, r_ankle$'
    crouching '' 40 > far.txt
    refuses 'far.txt: no camera sees neck, head' pc-body --joints far.txt --cameras cameras.txt
    tetrahedron 1 132 124 234 314 > template.obj
    refuses 'far.txt: the template does not hold neck, head' pc-body --joints far.txt --template template.obj
}

@test "slips in skeleton.txt are named" {
    reaching > joints.txt
    slip() { sed "$2" "$ROOT/examples/robot-arm.txt" > arm.txt; refuses "arm.txt: $1" pc-body --joints joints.txt --skeleton arm.txt; }
    slip 'line *cycle: *elbow -> shoulder' 's/shoulder base /shoulder wrist/'
    slip 'line *cycle: wrist -> wrist' 's/wrist    elbow/wrist wrist/'
    slip "line 8: there is no joint 'elbo'; did you mean 'elbow'" 's/wrist    elbow/wrist elbo/'
    slip "line 9: joint 'wrist' is on line 8 already" 's/^joint gripper/joint wrist/'
    slip "line 13: 'w' is not an axis" 's/elbow    x/elbow w/'
    slip 'line 13: the axis has no length' 's/elbow    x/elbow 0,0,0/'
    slip 'line 14: *right angles, not at 45' 's/turn  wrist    x/turn elbow 1,1,0/'
    slip 'line 13: the low limit' 's/-10  150/150 -10/'
    slip 'a skeleton needs a sphere' '/^sphere/d'
}

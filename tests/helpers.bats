#!/usr/bin/env bats
# The checks of common.bash and unit/check.h fail when they should.
load common

@test "below takes sums of finite numbers, and nothing else" {
    below '0.5 * 3 - 1' 6e-1
    below -1 0
    run ! below 1 1
    for bad in nan -nan inf -inf 1e999 -1e999 '' ' - 1' '2 * ' '2 * nan' $'0\n0' 0x; do
        run ! below "$bad" 9
        run ! below -9 "$bad"
    done
}

@test "finite wants every line, and no NaN or infinity" {
    printf '%s\n' 'name info' 'nancy 1e-3' > table
    finite table 2
    run ! finite table 3
    run ! finite /dev/null
    run ! finite absent
    for bad in nan -nan NaN inf -Infinity; do run ! finite - <<< "1 $bad 2"; done
}

@test "a failure within a pipeline or a command substitution leaves no value" {
    value() { false | cat; echo 1; }
    [[ -z $(value) ]]
}

# sliding NAME X...: a tetrahedron in NAME/ and a joint in NAME.tsv, at each X in turn.
sliding() {
    local frame=0 x
    mkdir "$1"
    echo frame joint x y z > "$1.tsv"
    for x in "${@:2}"; do
        tetrahedron 1 132 124 234 314 | awk -v x="$x" '$1 == "v" { $2 += x } 1' > "$1/$frame.obj"
        echo $((frame++)) head "$x" 0 0 >> "$1.tsv"
    done
}

@test "follows refuses a poor track, a short one, and a limit that standing still meets" {
    sliding truth 0 1 2
    sliding good 0 1.1 2.2
    sliding still 0 0 0
    sliding short 0 1
    for kind in '' .tsv; do
        follows mean 0.2 0-2 truth$kind 0 good$kind
        follows mean 1.5 2 truth$kind 0 good$kind
        run ! follows mean 1.5 2 truth$kind 1 good$kind
        run ! follows mean 1.5 0-2 truth$kind 0 good$kind
        run ! follows mean 0.2 0-2 truth$kind 0 still$kind
        run ! follows mean 0.2 0-2 truth$kind 0 short$kind
        run ! follows mean 0.2 0-2 truth$kind 7 good$kind
        run ! figure f1 truth$kind good$kind
    done
}

@test "a unit program fails on NaN, on infinity, and if it checks nothing" {
    printf '%s\n' '#include "check.h"' 'int main(int argc, char **argv) {' \
        'if (argc > 1) CHECK_NEAR(atof(argv[1]), 1, 0.1 * atof(argv[1])); }' |
        cc -I "$ROOT/tests/unit" -x c - -lm -o near
    ./near 1.05
    for bad in 2 nan inf; do run -1 ./near $bad; done
    refuses 'no check ran' ./near
}

@test "every unit program is run by a test" {
    for program in "$ROOT"/tests/unit/*.c; do
        echo "$program"
        if [[ $program == *_kernel.c ]]; then program=${program%_kernel.c}.c; fi # a part of that one
        grep -qE "unit[ /]$(basename "$program" .c)\>" "$ROOT"/tests/*.bats
    done
}

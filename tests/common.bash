# Loaded by every Bats file: the tools on PATH, and each test in its own empty folder.
bats_require_minimum_version 1.5.0

ROOT=$(cd "${BASH_SOURCE[0]%/*}/.." && pwd)
BUILD=${BUILD:-$ROOT/build}
PATH=$BUILD/bin:$PATH
unset MAKEFLAGS MAKELEVEL
# Tests share the cores, so no thread may spin. It also saves each tool from loading twice.
export OMP_WAIT_POLICY=passive

setup() {
    set -o pipefail
    cd "$BATS_TEST_TMPDIR" || return
}

# unit NAME: runs the checks of tests/unit/NAME.c.
unit() {
    "$BUILD/unit/$1"
}

# refuses PATTERN COMMAND...: the command fails, with one line on stderr that matches the glob.
refuses() {
    local pattern=$1 said
    shift
    if said=$("$@" 2>&1 >/dev/null); then
        echo "succeeded: $*"
        return 1
    fi
    echo "$said"
    # shellcheck disable=SC2053
    [[ $said != *$'\n'* && $said == *$pattern* ]]
}

# same_everywhere COMMAND...: stdout is the same bytes on any vector unit and number of threads.
same_everywhere() {
    "$@" --threads 1 --simd off > plain.out
    test -s plain.out
    "$@" --threads 2 --simd avx2 | cmp plain.out -
    "$@" --threads 3 | cmp plain.out -
}

# starts RECIPE 'TOOL...' SETTING...: the recipe succeeds on ./take, and starts just those tools.
starts() {
    local started=
    rm -f out/work/log.txt
    perfcap "$1" take out "${@:3}"
    if [[ -e out/work/log.txt ]]; then
        started=$(sed -nE 's/^(cat .*\| +)?pc-([a-z]+) .*/\2/p' out/work/log.txt | sort | xargs)
    fi
    echo "started: $started"
    [[ $started == "$2" ]]
}

# figure NAME ARGUMENT...: one of pc-compare's figures.
figure() { pc-compare "${@:2}" | awk -v name="$1" '$1 == name { print $2 }'; }

# below A B: compares two sums.
below() { echo "$1 < $2"; awk "BEGIN { exit !($1 < $2) }"; }

# tetrahedron SIZE FACE...: an OBJ with its base round the origin. 132 124 234 314 faces outwards.
tetrahedron() {
    printf 'v %s\n' "-$1 0 -$1" "0 0 $1" "$1 0 -$1" "0 $1 0"
    printf '%s\n' "${@:2}" | sed 's/./ &/g; s/^/f/'
}

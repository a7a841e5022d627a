# Loaded by every Bats file: the tools on PATH, and each test in its own empty folder.
bats_require_minimum_version 1.5.0

ROOT=$(cd "${BASH_SOURCE[0]%/*}/.." && pwd)
BUILD=${BUILD:-$ROOT/build}
PATH=$BUILD/bin:$PATH
unset MAKEFLAGS MAKELEVEL
# Tests share the cores, so no thread may spin. It also saves each tool from loading twice.
export OMP_WAIT_POLICY=passive

# A failure counts anywhere in a pipeline, and ends a $(...) before it prints a value. Bash still
# ignores one after `!`, before `&&` and inside <(...), so use `run !`, `;` and a pipe.
set -o pipefail
shopt -s inherit_errexit

setup() { cd "$BATS_TEST_TMPDIR" || return; }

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

# listed FOLDER: the names in it, but for the Makefile that a result's folder gets.
listed() { find "$1" -mindepth 1 -maxdepth 1 ! -name Makefile -printf '%f\n' | LC_ALL=C sort | xargs; }

# starts RECIPE 'TOOL...' SETTING...: the recipe succeeds on ./take, and starts just those tools.
starts() {
    local started=
    rm -f out/work/log.txt
    perfcap "$1" take out "${@:3}" || return
    if [[ -e out/work/log.txt ]]; then
        started=$(sed -nE 's/^(cat .*\| +)?pc-([a-z]+) .*/\2/p' out/work/log.txt | sort | xargs)
    fi
    echo "started: $started"
    [[ $started == "$2" ]]
}

# below A B: compares two sums of products, such as "0.5 * 3 - 1", whose terms are finite numbers.
below() {
    local number='-?[0-9]+\.?[0-9]*(e[-+]?[0-9]+)?'
    local sum="^$number( [-+*] $number)*\$"
    echo "$1 < $2"
    [[ $1 =~ $sum && $2 =~ $sum ]] && awk "BEGIN { exit !(-1e300 < $1 && $1 < $2 && $2 < 1e300) }"
}

# finite FILE [LINES]: the table is not empty, has so many lines, and holds no NaN or infinity.
# Call it before awk judges a table: mawk finds NaN equal to any number, and gawk reads it as 0.
finite() {
    awk -v lines="${2:-}" 'tolower($0) ~ /(^|[^a-z_])(nan|inf|infinity)([^a-z_]|$)/ { bad = 1 }
        END { exit bad || !NR || lines != "" && NR != lines }' "$1"
}

# figure NAME ARGUMENT...: one of pc-compare's figures. Only with --frames must all frames be there.
figure() {
    pc-compare "${@:2}" | awk -v name="$1" '$1 == name { print $2; found = 1 } END { exit !found }'
}

# improves FIGURE LIMIT FRAMES TRUTH INPUT RESULT [OPTION...]: over those frames, RESULT's error is
# under the limit. INPUT's is over it, so a tool that does nothing fails.
improves() {
    below "$(figure "$1" --frames "$3" "${@:7}" "$4" "$6")" "$2" &&
        below "$2" "$(figure "$1" --frames "$3" "${@:7}" "$4" "$5")"
}

# follows FIGURE LIMIT FRAMES TRUTH ORIGIN RESULT [OPTION...]: the same for a tracker, against
# meshes or joints that stand still where the truth is in frame ORIGIN.
follows() {
    local still frame frames
    still=$(mktemp -d "$BATS_TEST_TMPDIR/still.XXX") frames=$(seq "${3%-*}" "${3#*-}")
    if [[ $4 == *.tsv ]]; then
        still+=/joints.tsv
        for frame in $frames; do
            awk -v origin="$5" -v frame="$frame" '$1 == origin { print frame, $2, $3, $4, $5 }' "$4"
        done | sed '1i frame joint x y z' > "$still"
    else
        pc-split --input "$4" --frames "$5" "$still/origin/%d.ply"
        still+=/mesh && mkdir "$still"
        for frame in $frames; do ln -s "../origin/$5.ply" "$still/$frame.ply"; done
    fi
    improves "${@:1:4}" "$still" "${@:6}"
}

# tetrahedron SIZE FACE...: an OBJ with its base round the origin. 132 124 234 314 faces outwards.
tetrahedron() {
    printf 'v %s\n' "-$1 0 -$1" "0 0 $1" "$1 0 -$1" "0 $1 0"
    printf '%s\n' "${@:2}" | sed 's/./ &/g; s/^/f/'
}

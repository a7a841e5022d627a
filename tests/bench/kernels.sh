#!/bin/bash
# For each kernel that takes a hundredth of some recipe: how much AVX2 gains on plain C, and how near the
# processor's peak it runs. perf times the kernels within the recipes, and callgrind counts the
# instructions of the same runs. Usage: kernels.sh BUILD
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
REPEATS=5 HERTZ=5000

read -r arithmetic_ns gather_ns < <("$1/bench/peak") || true
if [[ ! ${gather_ns:-} ]] || ! perf record --quiet --output "$scratch/perf" true; then
    echo "the kernels' peaks need AVX2, and leave to run perf" && exit
fi

pc-synth --output "$scratch/dance" --frames 0-3 --give video,plates,template,joints
split_take "$scratch/dance"
pc-synth --output "$scratch/dance/face" --shape face --frames 0-3 --size 800x800 --edge 0.004 --give video,template
RECIPES=(studio mocap outdoor face)

# recipe NAME SIMD WRAPPER...
recipe() {
    rm -rf "$scratch/out-$1"
    "${@:3}" perfcap "$1" "$scratch/dance/$1" "$scratch/out-$1" EXPORT=none THREADS=1 "SIMD=$2"
}

# Rows of: "time", recipe, unit, symbol, seconds.
for ((repeat = 0; repeat < REPEATS; repeat++)); do
    for name in "${RECIPES[@]}"; do
        for unit in off avx2; do
            recipe "$name" $unit perf record --quiet --event cpu-clock --freq $HERTZ --output "$scratch/perf"
            perf report --input "$scratch/perf" --stdio --quiet --fields sample,symbol |
                awk -v row="time $name $unit" -v each=$((HERTZ * REPEATS)) 'NF { print row, $3, $1 / each }'
        done
    done
done > "$scratch/rows"

# Rows of: "kind", program and address, kind. Moves are not arithmetic; shuffles and blends are.
for tool in "$1"/bin/pc-*; do
    objdump --disassemble --no-show-raw-insn "$tool" | awk -v tool="${tool##*/}" '
        /%ymm/ && $2 !~ /^vmov[adu]|^vp?broadcast|^vmaskmov/ {
            print "kind", tool ":0x" substr($1, 1, length($1) - 1), $2 ~ /gather/ ? "gather" : "arithmetic" }'
done >> "$scratch/rows"

# Rows of: "count", symbol, program and address, how often it ran. The line after a call is the callee's.
for name in "${RECIPES[@]}"; do
    recipe "$name" avx2 valgrind --quiet --tool=callgrind --trace-children=yes --dump-instr=yes --dump-line=no \
        --compress-pos=no --compress-strings=no --callgrind-out-file="$scratch/counts.%p" &
done
wait
awk '/^ob=/ { tool = $0; sub(/.*\//, "", tool) } /^fn=/ { symbol = substr($0, 4) } /^calls=/ { getline; next }
    /^0x/ && symbol ~ /_avx2/ { print "count", symbol, tool ":" $1, $2 }' "$scratch"/counts.* >> "$scratch/rows"

echo "peak: $arithmetic_ns ns for an AVX2 instruction of arithmetic, $gather_ns for a gather"
printf '%-28s %9s %9s %9s %9s\n' kernel %-recipe x-vect %-peak %-gathers
awk -v arithmetic="$arithmetic_ns" -v gather="$gather_ns" '
    function kernel(symbol) { gsub(/^pc_|(_kernel)?_(avx2|plain).*/, "", symbol); return symbol }
    $1 == "time" && $3 == "avx2" { whole[$2] += $5 }
    $1 == "time" && $3 == "avx2" && $4 ~ /^pc_.*_avx2/ { vector[kernel($4)] += $5; within[kernel($4), $2] += $5 }
    $1 == "time" && $4 ~ /^pc_.*_plain/ { plain[kernel($4)] += $5 }
    $1 == "kind" { kind[$2] = $3 }
    $1 == "count" && $3 in kind { counts[kernel($2), kind[$3]] += $4 }
    END {
        for (name in vector) {
            share = 0
            for (recipe in whole)
                if (within[name, recipe] / whole[recipe] > share) share = within[name, recipe] / whole[recipe]
            if (share >= 0.01)
                printf "%-28s %9.0f %9.1f %9.0f %9.0f\n", name, 100 * share, plain[name] / vector[name],
                    1e-7 * arithmetic * counts[name, "arithmetic"] / vector[name],
                    1e-7 * gather * counts[name, "gather"] / vector[name]
        }
    }' "$scratch/rows" | sort -k 2,2nr

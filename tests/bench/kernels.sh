#!/bin/bash
# For each *_kernel.c file that takes a hundredth of some recipe: its time in plain C, and what each vector
# unit gains on that. perf times them within the recipes, on one thread. Usage: kernels.sh BUILD
#
# PEAK=1 adds how near the processor's peak AVX2 runs. callgrind counts the instructions of the same runs,
# which takes minutes.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
REPEATS=${REPEATS:-1} HERTZ=10000

if ! perf record --quiet --output "$scratch/perf" true; then
    echo "the kernels' times need leave to run perf" && exit
fi
units=(off)
if [[ $(uname -m) == aarch64 ]]; then units+=(on); fi
if grep -qw avx2 /proc/cpuinfo; then units+=(avx2); fi
if grep -qw avx512vl /proc/cpuinfo; then units+=(avx512); fi

pc-synth --output "$scratch/dance" --frames 0-5 --give video,plates,template,joints
split_take "$scratch/dance"
pc-synth --output "$scratch/dance/face" --shape face --frames 0-3 --size 800x800 --edge 0.004 --give video,template
runs=(studio:studio mocap:mocap outdoor:outdoor face:face)
if pc-detect --check 2> /dev/null; then
    pc-synth --output "$scratch/dance/bare" --frames 0-5 --views 4 --trousers --give video
    runs+=(mocap:bare)
fi

# recipe RECIPE:TAKE SIMD WRAPPER...
recipe() {
    rm -rf "$scratch/out-${1#*:}"
    "${@:3}" perfcap "${1%:*}" "$scratch/dance/${1#*:}" "$scratch/out-${1#*:}" EXPORT=none THREADS=1 "SIMD=$2" \
        2> "$scratch/errors" || { cat "$scratch/errors" >&2 && exit 1; }
}

# A function is known by its name and size, as static ones share names. Rows of: "file", name, size, kernel.
(cd "$1/obj/common" && nm --print-file-name --print-size --radix=d ./*/*_kernel*.o ./*/*/*_kernel*.o) |
    awk '$3 ~ /^[tT]$/ { gsub(/^\.\/(methods\/)?|_kernel.*/, "", $1); print "file", $4, $2 + 0, $1 }' > "$scratch/rows"

# Rows of: "time", name, size, run, unit, milliseconds.
for ((repeat = 0; repeat < REPEATS; repeat++)); do
    for name in "${runs[@]}"; do
        for unit in "${units[@]}"; do
            recipe "$name" "$unit" perf record --quiet --no-buildid --event cpu-clock --freq $HERTZ --output "$scratch/perf"
            perf report --input "$scratch/perf" --stdio --quiet --fields sample,symbol_size,symbol |
                awk -v run="$name $unit" -v each=$((HERTZ * REPEATS / 1000)) 'NF { print "time", $4, $2, run, $1 / each }'
        done
    done
done >> "$scratch/rows"

# Rows of: "kind", name, size, program and address, kind. Moves are not arithmetic; shuffles and blends are.
list_instructions() {
    { nm --print-size "$1" && objdump --disassemble --no-show-raw-insn "$1"; } | awk -v tool="${1##*/}" '
        function decimal(digits, n, i) {
            for (i = 1; i <= length(digits); i++) n = 16 * n + index("123456789abcdef", substr(digits, i, 1))
            return n
        }
        NF == 4 && $3 ~ /^[tT]$/ { size[$1] = decimal($2) }
        /^[0-9a-f]+ <.*>:$/ { within = substr($2, 2, length($2) - 3) " " (size[$1] + 0) }
        /%ymm/ && $2 !~ /^vmov[adu]|^vp?broadcast|^vmaskmov/ {
            print "kind", within, tool ":0x" substr($1, 1, length($1) - 1), $2 ~ /gather/ ? "gather" : "arithmetic" }'
}

# Rows of: "count", program and address, how often it ran. The line after a call is the callee's.
count_instructions() {
    for name in "${runs[@]}"; do
        recipe "$name" avx2 valgrind --quiet --tool=callgrind --trace-children=yes --dump-instr=yes --dump-line=no \
            --compress-pos=no --compress-strings=no --callgrind-out-file="$scratch/counts.%p" &
    done
    wait
    awk '/^ob=/ { tool = $0; sub(/.*\//, "", tool) } /^calls=/ { getline; next }
        /^0x/ && tool ~ /^pc-/ { print "count", tool ":" $1, $2 }' "$scratch"/counts.*
}

if [[ ${PEAK:-} && ${units[*]} == *avx2* ]]; then
    read -r arithmetic_ns gather_ns < <("$1/bench/peak")
    echo "peak: $arithmetic_ns ns for an AVX2 instruction of arithmetic, $gather_ns for a gather"
    count_instructions > "$scratch/counts"
    while read -r tool; do list_instructions "$1/bin/$tool"; done < <(awk -F '[ :]' '!seen[$2]++ { print $2 }' "$scratch/counts") |
        cat - "$scratch/counts" >> "$scratch/rows"
fi

awk -v list="${units[*]}" -v arithmetic="${arithmetic_ns:-}" -v gather="${gather_ns:-}" '
    BEGIN { last = split(list, units) }
    $1 == "file" { file[$2, $3] = $4 }
    $1 == "time" && $5 == units[last] { whole[$4] += $6 }
    $1 == "time" && ($2, $3) in file { kernels[file[$2, $3]]; ms[file[$2, $3], $5] += $6; within[file[$2, $3], $4, $5] += $6 }
    $1 == "kind" && ($2, $3) in file { kind[$4] = file[$2, $3] SUBSEP $5 }
    $1 == "count" && $2 in kind { counts[kind[$2]] += $3 }
    END {
        printf "%-28s %9s %9s", "kernel", "%-recipe", "plain-ms"
        for (u = 2; u <= last; u++) printf " %9s", "x-" (units[u] == "on" ? "neon" : units[u])
        printf arithmetic ? "    %%-peak %%-gathers\n" : "\n"
        fflush()
        for (name in kernels) {
            share = 0
            for (run in whole)
                if (within[name, run, units[last]] / whole[run] > share) share = within[name, run, units[last]] / whole[run]
            if (share < 0.01) continue
            row = sprintf("%-28s %9.0f %9.0f", name, 100 * share, ms[name, "off"])
            for (u = 2; u <= last; u++) row = row sprintf(" %9.1f", ms[name, "off"] / ms[name, units[u]])
            if (arithmetic)
                row = row sprintf(" %9.0f %9.0f", 1e-4 * arithmetic * counts[name, "arithmetic"] / ms[name, "avx2"],
                    1e-4 * gather * counts[name, "gather"] / ms[name, "avx2"])
            print row | "sort -k 2,2nr"
        }
    }' "$scratch/rows"

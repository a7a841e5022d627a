#!/bin/bash
# Traces a run, and works out from that how it would go on more cores than the machine has.
# Usage: trace.sh BUILD RECIPE TAKE [SETTING...]
#
# The run is made with as many threads and jobs as those cores would get, and span.c gives each
# process's span. A process is taken to wait for all that ended before it began, and the longest such
# chain is the critical path. The time is then at least that path, and at least the work over the cores.
# shellcheck source=tests/bench/common.bash
source "$(dirname "$0")/common.bash"
preload=$(realpath "$1/bench/span.so") run=("${@:2}")

# trace CORES: leaves $scratch/CORES, with each process's name, start, end, work and span, by its end.
trace() {
    rm -rf "$scratch/out"
    SPANS=$scratch/spans LD_PRELOAD=$preload OMP_NUM_THREADS=$1 \
        perfcap "${run[@]:0:2}" "$scratch/out" EXPORT=none "${run[@]:2}" 2> "$scratch/log" ||
        { cat "$scratch/log" >&2 && return 1; }
    sort -t $'\t' -k 3,3n "$scratch/spans" > "$scratch/$1"
    rm "$scratch/spans"
}

# critical_path CORES: prints its seconds, and the three tools that take most of it. perfcap and make
# last through the whole run, and work only between its jobs.
critical_path() {
    awk -F '\t' '
        $1 == "perfcap" || $1 == "make" { share["start"] += $5; start += $5; next }
        {
            n++; name[n] = $1; end[n] = $3; span[n] = $5
            for (k = 1; k < n && end[k] <= $2; k++) if (finish[k] > finish[before[n]]) before[n] = k
            finish[n] = finish[before[n]] + $5
            if (finish[n] > finish[last]) last = n
        }
        END {
            printf "%.3f", length_ = start + finish[last]
            for (k = last; k; k = before[k]) share[name[k]] += span[k]
            for (rank = 1; rank <= 3; rank++) {
                most = ""
                for (tool in share) if (most == "" || share[tool] > share[most]) most = tool
                if (most != "") printf " %s %.0f%%", most, 100 * share[most] / length_
                delete share[most]
            }
            print ""
        }' "$scratch/$1"
}

trace 2
read -r seconds work < <(awk -F '\t' '{ work += $4 } $1 == "perfcap" { seconds = $3 - $2 }
    END { print seconds, work }' "$scratch/2")
trace 16
read -r on_two _ < <(critical_path 2)
read -r on_sixteen tools < <(critical_path 16)
echo "$work $seconds $on_two $on_sixteen" | NAME="$2 $(basename "$3")" TOOLS=$tools awk '
    function gain(cores, path) { return $1 / (path > $1 / cores ? path : $1 / cores) }
    { printf "%-28s %7.1f %9.2f %9.2f %9.1f  %s\n", ENVIRON["NAME"], $1, $1 / $2, gain(2, $3), gain(16, $4),
        ENVIRON["TOOLS"] }'

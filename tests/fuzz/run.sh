#!/bin/bash
# Usage: run.sh FUZZER SECONDS [TARGET...], with the tools on PATH. What a target finds at fault is
# left beside FUZZER as TARGET-crash-*, with TARGET.log.
set -euo pipefail
# shellcheck source=tests/samples.bash
source "$(dirname "$0")/../samples.bash"
fuzzer=$(realpath "$1") seconds=$2
shift 2
scratch=$(mktemp -d -p /dev/shm)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
make_corpus
targets=("$@")
[[ $# -gt 0 ]] || mapfile -t targets < <(ls corpus)

fuzz() {
    local log=${1%/*}/$3 status=0
    mkdir "work-$3" && cd "work-$3"
    FUZZ_TARGET=$3 "$1" "../corpus/$3" -max_total_time="$2" -max_len=4096 -timeout=60 -rss_limit_mb=4096 \
        -artifact_prefix="$log-" > "$log.log" 2>&1 || status=1
    echo "$3: $(grep -m 1 -E '^Done|ERROR|runtime error|failed:' "$log.log")"
    return $status
}
export -f fuzz
printf '%s\n' "${targets[@]}" | xargs -P "${JOBS:-$(nproc)}" -n 1 bash -c 'fuzz "$@"' fuzz "$fuzzer" "$seconds"

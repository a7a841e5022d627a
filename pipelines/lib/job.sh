#!/bin/bash
# Make's shell under ENGINE=slurm or parallel. It runs in the result's folder, and sends each of the
# tools' commands to the cluster. A command goes as a file in work/jobs, so no engine has to quote it.
# Usage: job.sh ENGINE THREADS COMMAND, where the command "probe" tries the cluster out
set -uo pipefail
engine=$1 threads=$2 command=$3 target=${PERFCAP_MAKING:-probe}
TRIES=3 MARK='perfcap job done'

[[ $command =~ ^(PERFCAP_STEPS=[0-9]+\ )?(pc-|cat\ |for\ actor\ |probe$) ]] || exec sh -c "$command"

fail() { echo "pc-job: $*" >&2 && exit 1; }

read -r name _ < <(md5sum <<< "$target")
job=$PWD/work/jobs/$name.sh log=work/jobs/$name.log
tools=$(dirname "$(command -v pc-info)")
mkdir -p work/jobs || exit 1
[[ $engine == slurm ]] || mapfile -t hosts < work/plan/hosts

# The lock makes a new try wait for one that was given up but still runs. A job that succeeds
# leaves a mark, since an engine can end well without having run it.
write_job() {
    # shellcheck disable=SC2016
    printf 'cd %q || exit\nexport PATH=%q:$PATH PERFCAP_MAKING=%q PERFCAP_TIMELINES=%q\nflock %q sh -c %q && echo %q\n' \
        "$PWD" "$tools" "$target" "${PERFCAP_TIMELINES:-}" "work/jobs/$name.lock" "$1" "$MARK" > "$job.part" ||
        fail "work/jobs: cannot write a job there"
    mv "$job.part" "$job"
}

# send [HOST]: runs the job. Make stops a command with SIGTERM, which the engine must hear too.
send() {
    if [[ $engine == slurm ]]; then
        local cores=()
        ((threads == 0)) || cores=("--cpus-per-task=$threads")
        # Within an allocation, a step would otherwise take all its cores, and the others wait.
        [[ -z ${SLURM_JOB_ID:-} ]] || cores+=(--exact)
        srun --quiet --nodes=1 --ntasks=1 "${cores[@]}" --job-name="perfcap $target" --chdir=/ bash "$job" &
    else
        parallel --halt now,fail=1 --sshlogin "1/$1" bash ::: "$job" &
    fi < /dev/null &> "$log"
    trap 'kill $!; wait; exit 143' TERM INT
    wait $! && grep -aq "$MARK" "$log"
}

# Waits for a free line of the hosts, holds it on descriptor 9, and sets `host`. The host that this job
# last failed on is passed over if there is another, and so is any that was lost in the past minute.
take_slot() {
    local slot failed=$host shunned
    while :; do
        shunned=$(echo "$failed" && find work/jobs -name 'lost.*' -mmin -1 -printf '%f\n' | cut -d . -f 2-)
        grep -qvxF -e "$shunned" work/plan/hosts || shunned=
        for slot in "${!hosts[@]}"; do
            host=${hosts[slot]}
            ! grep -qxF -e "$host" <<< "$shunned" && exec 9> "work/jobs/slot$slot" && flock -n 9 && return
        done
        exec 9>&-
        sleep 0.2
    done
}

last_words() { grep -v '^parallel: This job failed\|^bash /' "$log" | tail -n 1; }

# probe PLACE [HOST]
probe() {
    send "${2:-}" && return
    case $(< "$log") in
    *"bash: $job: "* | *'not shared'*) fail "$1 does not share the folder $PWD" ;;
    *'no take'*) fail "$1 does not see the take under the path that it has here" ;;
    *'no tools'*) fail "$1 cannot run the tools in $tools" ;;
    *) fail "$1 cannot be reached: $(last_words)" ;;
    esac
}

if [[ $command == probe ]]; then
    program=${engine/slurm/srun} token=$SRANDOM$SRANDOM
    command -v "$program" > /dev/null || fail "ENGINE=$engine needs $program, which is not on PATH"
    echo "$token" > work/jobs/token
    # shellcheck disable=SC2016
    write_job "grep -qx $token"' work/jobs/token || { echo not shared; exit 1; }
        [ -z "$(find -L work/take -maxdepth 1 -type l)" ] || { echo no take; exit 1; }
        pc-info --version || { echo no tools; exit 1; }'
    if [[ $engine == slurm ]]; then
        scontrol ping &> "$log" || grep -q 'is UP' "$log" || fail "Slurm cannot be reached: $(last_words)"
        probe "Slurm's node"
    else
        while read -r host; do probe "host $host" "$host"; done < <(sort -u work/plan/hosts)
    fi
    exit 0
fi

write_job "$command"
host=
for ((try = 1; ; try++)); do
    [[ $engine == slurm ]] || take_slot
    rm -f "work/errors/${target//\//_}" # an earlier try's
    send "$host"
    status=$?
    [[ $host && $status == 255 ]] && touch "work/jobs/lost.$host" # ssh's own failure
    exec 9>&-
    ((status == 0 || try == TRIES)) && break
    sed 's/^/# /' "$log"
    sleep $try
done

# Only the tools speak to the user. What the engine says is for work/log.txt.
sed -E "s/$MARK//"'; /^\x06*(pc-|$)/!s/^/# /' "$log"
if ((status != 0)) && ! grep -av ': warning: ' "$log" | grep -aq 'pc-[a-z]*: '; then
    fail "$target: its job failed $TRIES times: $(last_words)"
fi
((status != 0 || try == 1)) || echo "pc-job: warning: $target: its job failed, and was done again"
rm -f "$job" "$log"
exit "$status"

#!/usr/bin/env bats
# shellcheck disable=SC2016
# The engines: a real Slurm on the loopback address, and GNU parallel with a stand-in for ssh.
load common

setup_file() {
    export TAKE="$BATS_FILE_TMPDIR/it's a take" LOCAL=$BATS_FILE_TMPDIR/local
    pc-synth --output "$TAKE" --frames 0-51 --views 4 --size 160x120 --edge 0.04 --speed 0.2 --give video,plates
    printf 'FRAMES=48-51\nEXPORT=texture,glb\n' > "$TAKE/settings.txt"
    perfcap studio "$TAKE" "$LOCAL" SPLIT=on
}

teardown() {
    if [[ ${DAEMONS:-} ]]; then kill "${DAEMONS[@]}" && wait "${DAEMONS[@]}"; fi || true
}

same_as_local() { for part in mesh texture.png performance.glb; do diff -r "$LOCAL/$part" "$1/$part"; done; }

configure_slurm() {
    local port=$((20000 + BASHPID % 5000 * 2))
    export SLURM_CONF=$PWD/slurm.conf PATH=$PATH:/usr/sbin
    mkdir state spool
    printf '%s\n' ClusterName=test "SlurmctldHost=$(hostname -s)(127.0.0.1)" "SlurmctldPort=$port" \
        "SlurmdPort=$((port + 1))" CommunicationParameters=NoCtldInAddrAny,NoInAddrAny MessageTimeout=4 \
        AuthType=auth/none CredType=cred/none "SlurmUser=$(id -un)" "SlurmdUser=$(id -un)" \
        "StateSaveLocation=$PWD/state" "SlurmdSpoolDir=$PWD/spool" "SlurmctldPidFile=$PWD/ctld.pid" \
        "SlurmdPidFile=$PWD/d.pid" ProctrackType=proctrack/pgid TaskPlugin=task/none MpiDefault=none \
        SelectType=select/cons_tres SelectTypeParameters=CR_CPU SlurmdParameters=config_overrides \
        MailProg=/bin/true 'NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4' \
        'PartitionName=all Nodes=one Default=YES State=UP' > slurm.conf
}

start_slurm() {
    slurmctld -D &> ctld.log 3>&- &
    DAEMONS=($!)
    slurmd -D -N one &> d.log 3>&- &
    DAEMONS+=($!)
    for _ in {1..100}; do
        if [[ $(sinfo -h -o %t 2>&1) == idle ]]; then return; fi
        sleep 0.2
    done
    cat ctld.log d.log && return 1
}

@test "Slurm gives a local run's bytes, though a job is killed" {
    configure_slurm
    start_slurm
    # The first flock of the tracker's job holds it up, so that the kill cannot come too late.
    mkdir slow
    printf '#!/bin/sh\ncase "$*" in *pc-track*) mkdir %q/held 2> /dev/null && echo $SLURM_JOB_ID > %q/id && sleep 60; esac
        exec %q "$@"\n' "$PWD" "$PWD" "$(command -v flock)" > slow/flock
    chmod +x slow/flock
    PATH=$PWD/slow:$PATH perfcap studio "$TAKE" 'o u$t' ENGINE=slurm THREADS=2 2> said &
    local run=$!
    until [[ -s id ]]; do kill -0 $run && sleep 0.1; done
    scancel --signal=KILL "$(< id)"
    wait $run
    [[ $(< said) == 'perfcap: warning: o u$t/work/'*': its job failed, and was done again' ]]
    same_as_local 'o u$t'
    (($(scontrol --oneliner show job | grep -c JobState=COMPLETED) > 10))
}

@test "a Slurm that is down is named before any work" {
    configure_slurm
    refuses "Slurm cannot be reached" perfcap studio "$TAKE" out ENGINE=slurm
    [[ ! -e out/work/masks ]]
}

# Host "dead" is not there, "flaky" dies after its first command, and "apart" has other files.
mock_ssh() {
    export PARALLEL_SSH=$PWD/ssh PARALLEL_HOME=$PWD/parallel CALLS=$PWD/calls JOBS=$PWD/out/work/jobs
    mkdir parallel
    cat > ssh << 'END'
#!/bin/bash
host=$1 && shift
[[ $1 != -- ]] || shift
echo "$host" >> "$CALLS"
if [[ $host == dead || ($host == flaky && $(grep -c flaky "$CALLS") -gt 1) ]]; then
    echo "ssh: connect to host $host: No route to host" >&2 && exit 255
fi
[[ $host != apart ]] || rm "$JOBS"/*.sh
cd / && exec env -i PATH=/usr/bin:/bin SHELL=/bin/sh "HOME=$PARALLEL_HOME" sh -c "$*"
END
    chmod +x ssh
}

@test "GNU parallel gives a local run's bytes, though a host dies" {
    mock_ssh
    perfcap studio "$TAKE" out ENGINE=parallel HOSTS=flaky,2/good,:
    same_as_local out
    (($(grep -c flaky calls) == 2 && $(grep -c good calls) > 3))
    rm out/work/log.txt
    perfcap studio "$TAKE" out SPLIT=on
    [[ ! -e out/work/log.txt ]]
}

@test "hosts that cannot serve are named before any work, and a tool's error comes through" {
    mock_ssh
    on() { perfcap studio "$TAKE" out ENGINE=parallel "$@"; }
    refuses "host dead cannot be reached: *No route" on HOSTS=good,dead
    refuses "host apart does not share the folder" on HOSTS=apart
    refuses "wants HOSTS" on
    for host in -oProxyCommand=x 'sh -c x' 0/good ..; do refuses "not '$host'" on HOSTS="$host"; done
    [[ ! -e out/work/masks ]]
    refuses "perfcap: *take/video: frame *" on HOSTS=good THRESHOLD=100 CHECK=off
}

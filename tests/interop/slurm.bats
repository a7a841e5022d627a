#!/usr/bin/env bats
# shellcheck disable=SC2016
# A real Slurm, on the loopback address.
load ../common
load ../cluster
load ../pixels
load ../uncalibrated

teardown() {
    if [[ ${DAEMONS:-} ]]; then kill "${DAEMONS[@]}" && wait "${DAEMONS[@]}"; fi || true
}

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

@test "within an allocation, a job takes only its own core" {
    configure_slurm
    start_slurm
    mkdir spy
    printf '#!/bin/sh\necho "$SLURM_CPUS_ON_NODE" >> %q/cores\nexec %q "$@"\n' "$PWD" "$(command -v flock)" > spy/flock
    chmod +x spy/flock
    PATH=$PWD/spy:$PATH salloc --quiet --ntasks=2 perfcap studio "$TAKE" out ENGINE=slurm
    same_as_local out
    (($(grep -cx 1 cores) > 10))
}

EVERY_EXPORT=default,albedo,normals,angles,c3d,character,obj,opensim,pc2,trc,usd

# as_jobs RECIPE TAKE SETTING...: Slurm gives the files of a local run, but for the report's times. Every
# command that names a tool was a job, and `jobs` lists them.
as_jobs() {
    configure_slurm
    start_slurm
    mkdir spy
    printf '#!/bin/sh\n[ -z "$SLURM_JOB_ID" ] || echo "$*" >> %q/jobs\nexec %q "$@"\n' "$PWD" "$(command -v flock)" > spy/flock
    chmod +x spy/flock
    perfcap "$1" "$2" local "${@:3}" SPLIT=on
    PATH=$PWD/spy:$PATH perfcap "$1" "$2" out "${@:3}" ENGINE=slurm
    diff -r -x work -x Makefile -x report.html local out
    tools_in() { grep -v '^#\|^pc-[a-z]*:' "$1" | grep -o '\bpc-[a-z]* ' | grep -v pc-info | sort; }
    tools_in out/work/log.txt > started
    tools_in jobs | diff started -
}

ran() { for tool; do grep -q "pc-$tool" jobs || { echo "no job ran pc-$tool" && return 1; }; done; }

@test "detection, calibration from people, the rest shape and every export are jobs" {
    needs_network
    film_uncalibrated
    as_jobs capture "$FILMED/video" HEIGHT=1.7 FRAMES=0-7 TEXTURE_SIZE=256 "EXPORT=$EVERY_EXPORT"
    ran 'detect --uncalibrated' locate people adjust keyframes mould shape surface
    ran texture export render report angles markers character
    test -s out/report.html
}

@test "so are each actor's exports" {
    pc-synth --output pair --partner --trousers --frames 0-3 --views 4 --size 200x150 --edge 0.04 \
        --give images,joints,template
    as_jobs outdoor pair DETECT=off TEXTURE_SIZE=256 "EXPORT=$EVERY_EXPORT"
    grep -q 'work/actors/\*.*pc-export' jobs
    test -s out/actors/ben/performance.usda
}

@test "a Slurm that is down is named before any work" {
    configure_slurm
    refuses "Slurm cannot be reached" perfcap studio "$TAKE" out ENGINE=slurm
    [[ ! -e out/work/masks ]]
}

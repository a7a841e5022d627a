#!/usr/bin/env bats
# GNU parallel, with a mock of ssh. tests/interop/slurm.bats has the other engine.
load common
load cluster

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

@test "a job's error reaches perfcap with its kind" {
    mock_ssh
    cp -r "$TAKE" take
    local place
    place=$(ffprobe -v error -show_entries packet=pos -of csv=p=0 take/video/cam2.mp4 | sed -n 52p)
    head -c 8 /dev/zero | tr '\0' '\377' | dd of=take/video/cam2.mp4 bs=1 seek="$place" conv=notrunc status=none
    refuses "take/video/cam2.mp4: frame 51: the video is damaged*FRAMES=48-50 would work" \
        perfcap studio take out ENGINE=parallel HOSTS=good UNTIL=masks
}

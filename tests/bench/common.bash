# Shared by the benchmarks of whole recipes.
set -euo pipefail
shopt -s inherit_errexit
export OMP_WAIT_POLICY=passive

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# measure COMMAND...: prints its seconds, and the peak kilobytes of its largest process.
measure() {
    command time --format '%e %M' --output "$scratch/time" "$@" > /dev/null
    cat "$scratch/time"
}

# run RECIPE TAKE SETTING...: measures a run from nothing into $scratch/out. $CORES may list its cores.
run() {
    rm -rf "$scratch/out"
    measure ${CORES:+taskset --cpu-list "$CORES"} perfcap "$1" "$2" "$scratch/out" EXPORT=none "${@:3}"
}

# The recipes for the made-up dancer, and what they need of her. studio is given a template, so that
# its mesh does not grow with the pictures.
# shellcheck disable=SC2034
DANCE_RECIPES=(studio detail mocap outdoor)

# split_take TAKE: leaves TAKE/RECIPE for each of those, with links to just what it reads. They use no
# network, whose cost does not go by pixels or vertices.
split_take() {
    local recipe parts
    while read -r recipe parts; do
        mkdir "$1/$recipe"
        for part in calibration.txt video images $parts; do
            if [[ -e $1/$part ]]; then ln -s "../$part" "$1/$recipe"; fi
        done
        echo DETECT=off > "$1/$recipe/settings.txt"
    done << 'END'
studio plates template.ply
detail coarse
mocap joints.txt
outdoor joints.txt template.ply
END
}

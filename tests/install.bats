#!/usr/bin/env bats
# Fetching the models, an installed copy, and its completion.
load common

@test "an installed copy runs the demo wherever it is put, and uninstalls whole" {
    local places=(-s -C "$ROOT" BUILD="$BUILD" -o all "DESTDIR=$PWD/it's staged" PREFIX=/opt/perfcap)
    make "${places[@]}" install
    cp -a "it's staged/opt/perfcap" moved
    PATH=/usr/bin:/bin moved/bin/perfcap demo demo FRAMES=0-3
    [[ -s demo/report.html && -s demo/mesh/000003.ply && demo/work/pipelines -ef moved/share/perfcap/pipelines ]]
    grep -q -e '-tolerance' moved/share/man/man1/pc-export.1
    if pc-detect --check; then
        moved/bin/pc-detect --check --model heavy
        grep -q 'Apache License' moved/share/perfcap/models/LICENSE
    fi
    test -x moved/share/perfcap/examples/pipes.sh
    make "${places[@]}" uninstall
    [[ -z $(find "it's staged" ! -type d) ]]
}

@test "a failed fetch of the models only warns, and a wrong package is an error" {
    fetch() { PATH=$PWD:$PATH "$ROOT/tools/packaging/fetch_models.sh" models pose_landmark_lite.tflite; }
    printf '#!/bin/sh\nexit 1\n' > npm && chmod +x npm
    run -0 fetch
    [[ $output == 'warning: npm could not fetch @mediapipe/pose@'* ]]
    mkdir package; echo other > package/pose_landmark_lite.tflite; tar czf other.tgz package
    printf '#!/bin/sh\ncp ../../other.tgz .\n' > npm
    refuses 'error: what npm fetched is not the published' fetch
    [[ -z $(ls -A models) ]]
}

# offers WORD...: what bash would offer for the last word.
offers() {
    # shellcheck source=tools/packaging/completion.bash
    source "$ROOT/tools/packaging/completion.bash"
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    local typed=${COMP_WORDS[-1]}
    _perfcap "$1" "${typed#=}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
}

@test "completion offers recipes, settings, options and their choices" {
    [[ $(offers perfcap ca) == "capture calibrate" ]]
    [[ $(offers perfcap de) == "detail demo" ]]
    [[ $(offers perfcap studio de) == "" ]]
    [[ $(offers perfcap studio take out MET) == "METHOD=" ]]
    [[ $(offers perfcap studio take out METHOD =) == "default paper" ]]
    [[ $(offers perfcap studio take out EXPORT = p) == "preview pc2" ]]
    [[ $(offers pc-export --tol) == "--tolerance" ]]
    [[ $(offers pc-export --simd av) == "avx2 avx512" ]]
}

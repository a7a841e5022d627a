# Programs from conda-forge. `make deps GOALS=test-interop` puts their environments in build/conda, if
# micromamba is installed. USD_ENV and OPENSIM_ENV name others, by absolute paths.

# use_conda usd|opensim: puts that environment's programs, `python` among them, first on the test's PATH.
# Without it the test is skipped, or fails if NEED_CONDA is set or the environment was named.
use_conda() {
    local variable=${1^^}_ENV
    local folder=${!variable:-$ROOT/build/conda/$1}
    local reason="no $1 environment in $folder: set $variable, or install micromamba and run make deps GOALS=test-interop"
    if [[ -x $folder/bin/python && (${!variable:-} || -e $folder.done) ]]; then
        PATH=$folder/bin:$PATH
    elif [[ ${NEED_CONDA:-}${!variable:-} ]]; then
        echo "$reason" && return 1
    else
        skip "$reason"
    fi
}

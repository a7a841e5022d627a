#!/bin/bash
# Cross-compiles every kernel for 64-bit ARM, checks that each has NEON arithmetic, and runs their unit
# tests in an emulator. Usage: arm.sh FOLDER [UNIT...]
set -euo pipefail
mkdir -p "$1"
build=$1 root=$(realpath "$1")/root
units=(lanes raster camera contours blend flow gauss image solve detect hull segment stereo)
if (($# > 1)); then units=("${@:2}"); fi

# Debian's own ARM libraries, unpacked apart from the system's.
if [[ ! -e $root/done ]]; then
    mkdir -p "$root"/{lists,archives}/partial && touch "$root/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "APT::Sandbox::User=$(id -un)"
        -o "Dir::State::lists=$root/lists" -o "Dir::State::status=$root/status" -o "Dir::Cache=$root")
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends libgsl-dev libxxhash-dev '^libcholmod[0-9]+$'
    for package in "$root"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    touch "$root/done"
fi
libraries=$root/usr/lib/aarch64-linux-gnu
search=$libraries:$libraries/blas:$libraries/lapack

# The readers and writers would need FFmpeg. What is no kernel is hardly optimised, to save time.
sources=$(printf '%s\n' common/*/*.c common/*/*/*.c | awk '/_kernel\.c$/ || !/^common\/(io|tracking|apps|driver)\//')
make CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar BUILD="$build" XNNPACK=off COMMON="${sources//$'\n'/ }" \
    CFLAGS='-O1 -Werror -ffunction-sections' KERNEL_CFLAGS=-O3 LDFLAGS=-Wl,--gc-sections,--allow-shlib-undefined \
    LIBRARIES="$(echo "$libraries"/lib{cholmod,gsl,gslcblas,xxhash}.so.*.*) -lm" "${units[@]/#/$build/unit/}"

# report NAME, after a command.
report() {
    if (($? == 0)); then echo "ok $1"; else echo "not ok $1" && failed=1; fi
}
failed=0
set +e
for source in common/*/*_kernel.c common/*/*/*_kernel.c; do
    aarch64-linux-gnu-objdump --disassemble --no-show-raw-insn "$build/obj/${source%.c}.neon.o" |
        awk '$2 ~ /^[fsu]?(add|sub|mul|ml[as]|min|max)/ && $3 ~ /\.(4s|8h|16b)/ { found = 1 } END { exit !found }'
    report "$source is vectorised"
done
for unit in "${units[@]}"; do
    qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$search" "$build/unit/$unit" > /dev/null
    report "unit $unit"
done
exit $failed

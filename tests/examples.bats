load common

@test "tracking.mk repeats the evaluation of the patch tracker" {
    make -s -j2 -f "$ROOT/examples/tracking.mk" FRAMES=0-7 SIZE=320x240
    awk '{ wrong[$1] = $4 } END { exit !(NR == 5 && wrong["default"] < wrong["paper"] &&
        wrong["paper"] < wrong["no-outliers"] && wrong["paper"] < wrong["no-predictions"]) }' tracking.tsv
    [ "$(head -c 4 cameras.png | tail -c 3)$(head -c 4 variants.png | tail -c 3)" = PNGPNG ]
}

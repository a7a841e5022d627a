# For the tests of the engines: a take, and its result on this machine.

setup_file() {
    export TAKE="$BATS_FILE_TMPDIR/it's a take" LOCAL=$BATS_FILE_TMPDIR/local
    pc-synth --output "$TAKE" --frames 0-51 --views 4 --size 160x120 --edge 0.04 --speed 0.2 --give video,plates
    printf 'FRAMES=48-51\nEXPORT=texture,glb\n' > "$TAKE/settings.txt"
    perfcap studio "$TAKE" "$LOCAL" SPLIT=on
}

same_as_local() { for part in mesh texture.png performance.glb; do diff -r "$LOCAL/$part" "$1/$part"; done; }

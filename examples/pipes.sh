#!/bin/bash
# The tools in pipes with ffmpeg, Netpbm and awk. It writes into the current folder.
# Usage: pipes.sh TAKE CAMERA, for a take with masks and a template
set -euo pipefail
take=${1:?usage: pipes.sh TAKE CAMERA} camera=${2:?usage: pipes.sh TAKE CAMERA}

# Meshes are a stream: from masks to hulls to one tracked surface, with no file between.
pc-frames --take "$take" --masks |
    pc-hull --cameras "$take/calibration.txt" |
    pc-track --template "$take/template.ply" > tracked.ply

# Tables are text: awk follows the middle of the subject's box.
pc-info tracked.ply | awk -v OFS='\t' '
    NR == 1 { print "frame", "x", "y", "z"; next }
    { print $1, ($8 + $11) / 2, ($9 + $12) / 2, ($10 + $13) / 2 }' > path.tsv

# Pictures are Netpbm: its tools make a thumbnail, and ffmpeg a looping GIF.
pc-render --take "$take" --only "$camera" --over masks --input tracked.ply --frames 0 |
    pamscale -width 240 | pnmtopng > first.png
pc-render --input tracked.ply --size 320x320 |
    ffmpeg -loglevel error -y -f ppm_pipe -framerate 25 -i - loop.gif

#!/usr/bin/env bats
# The front command and its recipes: what runs, what is redone, and what is refused.
load common

# Frames 48 to 51 are two chunks. The subject is small and coarse, as no quality is judged here.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-53 --views 4 --size 160x120 --edge 0.04 --speed 0.2 \
        --give video,plates,masks,template,coarse,scans,clicks
    pc-split --input "$FILMED/truth/mesh" --frames 48 "$FILMED/at%d.ply"
    mv "$FILMED/at48.ply" "$FILMED/template.ply"
}

# give PART...: makes ./take from those parts, set to run on two short chunks.
give() {
    mkdir take
    for part in calibration.txt "$@"; do cp -r "$FILMED/$part" take; done
    printf 'FRAMES=48-51\nEXPORT=none\n' > take/settings.txt
}

# redoes 'FILE...' ARGUMENT...: perfcap succeeds in silence, and makes just those files of out/work.
redoes() {
    local wanted=$1 said made=
    shift
    rm -f out/work/log.txt
    said=$(perfcap "$@" 2>&1) || { echo "$said" && return 1; }
    if [[ -e out/work/log.txt ]]; then
        made=$(sed -nE 's/^pc-split.*/mesh/p; s/.*--output (work.)?([a-z]+)(\/0*([0-9]+))?.*/\2\4/p' \
            out/work/log.txt | sort | xargs)
    fi
    echo "made: $made; said: $said"
    [[ $made == "$wanted" && -z $said ]]
}

# fails PATTERN ARGUMENT...: one line, and no result.
fails() {
    refuses "$1" perfcap "${@:2}"
    [[ ! -e out/mesh && ! -e out/preview.mp4 && ! -e out/texture.png ]]
}

@test "studio on video and plates runs every stage, and leaves the take as it was" {
    give video plates
    echo DETECT=off >> take/settings.txt # the network may be missing; limbs.bats has its stages
    find take -printf '%p %s %T@ %C@\n' > before
    redoes "fit48 fit50 hull48 hull50 masks48 masks50 mesh plates preview refine48 refine50 \
template template track48 track50" studio take out EXPORT=preview FPS=10
    find take -printf '%p %s %T@ %C@\n' | cmp before -
    [[ $(listed out) == "mesh preview.mp4 work" ]]
    [[ $(listed out/mesh) == "000048.ply 000049.ply 000050.ply 000051.ply" ]]
    [[ $(pc-info out/mesh | cut -f 2,3,5 | sort -u | grep -c yes) == 1 ]]
    [[ $(ffprobe -v error -count_frames -show_entries stream=r_frame_rate,nb_read_frames \
        -of csv=p=0 out/preview.mp4) == 10/1,4 ]]

    redoes "" studio take out EXPORT=preview FPS=10.0 THREADS=1 SIMD=off METHOD=default
    echo FPS=10 >> take/settings.txt
    redoes "preview" studio take out EXPORT=preview UP=-z
    redoes "mesh" studio take out UNTIL=track
    [[ $(listed out) == "mesh work" ]]
    cat out/mesh/* | cmp - <(cat out/work/track/*.ply)
    redoes "mesh refine48 refine50" studio take out DETAIL_STIFFNESS=2
    redoes "hull48 hull50" studio take out UNTIL=hull
    [[ $(listed out) == work ]]
}

@test "exports follow the take and the settings, and go when they no longer belong" {
    give video coarse
    redoes "mesh refine48 refine50" detail take out TEXTURE_SIZE=64
    redoes "performance preview report texture" detail take out EXPORT=
    [[ $(listed out) == "mesh performance.glb preview.mp4 report.html texture.png work" ]]
    grep -aqx 'comment TextureFile ../texture.png' out/mesh/000051.ply
    redoes "" detail take out 'EXPORT=preview, texture' TEXTURE=take
    rm out/texture.png
    redoes "texture" detail take out EXPORT=preview,texture
    redoes "texture" detail take out EXPORT=preview,texture TEXTURE_SIZE=64
    [[ $(pngtopnm out/texture.png | pamfile -size) == "64 64" ]]

    redoes "texture" detail take out EXPORT=texture TEXTURE=frame
    [[ $(listed out) == "mesh texture work" && $(listed out/texture) == 000048.png*000051.png ]]
    grep -aqx 'comment TextureFile ../texture/000051.png' out/mesh/000051.ply
    redoes "" detail take out EXPORT=texture TEXTURE=frame
    rm out/texture/000049.png
    touch out/texture/notes
    redoes "texture" detail take out EXPORT=texture TEXTURE=frame
    redoes "mesh" detail take out
    [[ $(listed out/texture) == notes ]]
    cat out/mesh/* | cmp - <(cat out/work/refine/*.ply)
}

@test "an export that the take cannot give is left out, or refused if it is named" {
    give scans template.ply
    redoes "mesh performance preview report track48 track50" studio take out EXPORT=
    refuses "take: EXPORT=texture needs video/ or images/" perfcap studio take out EXPORT=texture
    redoes "" studio take out EXPORT=
    refuses "EXPORT wants none, or some of texture,bvh,glb,*,default, not 'none,preview'" \
        perfcap studio take other EXPORT=none,preview
    mkdir theirs && touch theirs/texture.png
    refuses "theirs/texture.png: no run*made it" perfcap studio take theirs
}

@test "chunks give the same bytes as one pipe, on any number of threads" {
    give video masks template.ply
    perfcap studio take out DETECT=off
    pc-frames --take take --masks --crop --frames 48-51 --output masks.tif
    pc-hull --cameras take/calibration.txt --input masks.tif |
        pc-colour --take take |
        pc-track --template take/template.ply |
        pc-fit --cameras take/calibration.txt --masks masks.tif |
        pc-refine --take take --masks masks.tif --frames 48-51 | cmp - <(cat out/mesh/*)
    perfcap studio take plain DETECT=off THREADS=1 SIMD=off
    diff -r out/mesh plain/mesh
}

@test "the cache of frames changes no byte, leaves no file, and is not needed" {
    give video masks template.ply
    mkdir temporary
    TMPDIR=$PWD/temporary perfcap studio take out DETECT=off
    [[ -z $(ls -A temporary) ]]
    perfcap studio take none DETECT=off FRAME_CACHE=0
    diff -r out/mesh none/mesh
    perfcap studio take small DETECT=off FRAME_CACHE=3
    diff -r out/mesh small/mesh
    redoes "" studio take out DETECT=off FRAME_CACHE=0
}

@test "a changed setting redoes only what it touches" {
    give masks template.ply
    perfcap studio take out
    redoes "" studio take out EDGE=0.03 SUBDIVIDE=1 THRESHOLD=5
    redoes "fit48 fit50 mesh track48 track50" studio take out STIFFNESS=2
    redoes "fit48 fit50 hull50 masks50 mesh track50" studio take out STIFFNESS=2 FRAMES=48-52
    redoes "fit48 mesh" studio take out STIFFNESS=2 FRAMES=48-49
    [[ $(listed out/mesh) == "000048.ply 000049.ply" && $(listed out/work/hull) == 000048.ply ]]
    redoes "hull48" studio take out FRAMES=48-49 VOXEL=0.05 UNTIL=hull
}

@test "a chunk that becomes the first starts from the template again" {
    give scans template.ply
    perfcap studio take out
    redoes "mesh track50" studio take out FRAMES=50-51
    perfcap studio take fresh FRAMES=50-51
    diff -r out/mesh fresh/mesh
}

@test "a file that is replaced by an older one, added or removed is noticed" {
    give scans template.ply
    redoes "mesh track48 track50" studio take out
    echo '# a remark' >> take/calibration.txt
    cp take/scans/000003.ply take/scans/000002.ply
    redoes "" studio take out
    cp "$FILMED/truth/mesh/000051.ply" take/scans/000051.ply
    touch -d 2001-01-01 take/scans/000051.ply
    redoes "mesh track50" studio take out
    cp -r "$FILMED/masks" take
    redoes "fit48 fit50 masks48 masks50 mesh" studio take out
    rm -r take/masks
    redoes "mesh" studio take out
    [[ ! -e out/work/fit && ! -e out/work/masks ]]
    rm take/template.ply
    redoes "mesh template track48 track50" studio take out
    rm out/mesh/000049.ply
    redoes "mesh" studio take out
}

@test "a mask in a folder belongs to its own chunk" {
    give
    pc-frames --take "$FILMED" --masks | pc-split 'take/masks/%s/%d.tif'
    perfcap studio take out UNTIL=hull
    cp take/masks/cam1/50.tif take/masks/cam1/51.tif
    redoes "hull50 masks50" studio take out UNTIL=hull
    awk 'NR == 2 { $4 += 1 } 1' "$FILMED/calibration.txt" > take/calibration.txt
    redoes "hull48 hull50" studio take out UNTIL=hull
}

@test "detail refines coarse meshes, within a region, from any reference frame" {
    give video coarse
    seq 0 99 > take/region.txt
    redoes "mesh refine48 refine50" detail take out METHOD=paper
    pc-refine --take take --input take/coarse --frames 48-51 --method paper \
        --region take/region.txt | cmp - <(cat out/mesh/*)
    rm take/region.txt
    redoes "mesh refine48 refine50" detail take out METHOD=paper
    redoes "colour colour mesh refine48 refine50" detail take out REFERENCE=51 SUBDIVIDE=1 SLIDING=1
    triangles() { pc-info "$1" | awk 'NR == 2 { print $3 }'; }
    (($(triangles out/mesh) == 4 * $(triangles take/coarse)))
    echo 999999 > take/region.txt
    fails "take/region.txt*999999" detail take out
}

@test "detail uses masks, and holds the pattern across chunks as one run does" {
    give video coarse masks
    redoes "colour colour masks48 masks50 mesh refine48 refine50" detail take out SLIDING=1
    pc-frames --take take --masks --frames 48-51 |
        pc-refine --take take --input take/coarse --masks - --frames 48-51 --sliding 1 |
        cmp - <(cat out/mesh/*)
}

@test "a failed run keeps its finished chunks, and the next one resumes" {
    give scans template.ply
    perfcap studio take out
    mv out/mesh whole
    truncate -s 1000 take/scans/000051.ply
    fails "take/scans/000051.ply: frame 51: *" studio take out
    cp "$FILMED/scans/000051.ply" take/scans
    redoes "mesh track50" studio take out
    diff -r whole out/mesh
}

@test "paths and camera names are only text" {
    give masks
    # shellcheck disable=SC2016,SC1003
    local odd='$(touch x)`y`"é%d#:;*\' camera='c'\''$(z)"%#é\' && odd="it's $odd"
    mv take/masks/cam1.tif "take/masks/$camera.tif"
    NAME=$camera awk '$1 == "cam1" { $1 = ENVIRON["NAME"] } 1' "$FILMED/calibration.txt" \
        > take/calibration.txt
    mv take "$odd"
    mkdir elsewhere && cd elsewhere
    MAKEFLAGS=--dry-run perfcap studio "../$odd/" "new/$odd" "CAMERAS=cam2,$camera,cam4"
    [[ $(listed "new/$odd/mesh") == 000048.ply*000051.ply ]]
    [[ $(pc-info "new/$odd/work/masks" | sed -n 2p | cut -f 2) == "$camera" ]]
    rm "new/$odd/mesh/000049.ply"
    make -s -C "new/$odd"
    [[ -s new/$odd/mesh/000049.ply && -z $(find .. -name x) ]]
}

@test "settings.txt is data, in any usual spelling, and the command line wins" {
    give masks
    printf '\xef\xbb\xbf# notes\r\n FRAMES = "3-4" # two\r\n\r\nCAMERAS=cam2, cam1\r\nUNTIL=masks' \
        > take/settings.txt
    perfcap studio take out
    [[ $(pc-info out/work/masks | cut -f 1,2 | xargs) == "frame camera 3 cam1 3 cam2 4 cam1 4 cam2" ]]
    perfcap studio take out FRAMES=7 CAMERAS=
    [[ $(pc-info out/work/masks | grep -c ^7) == 4 && $(listed out/work/masks) == 000007.tif ]]
    # shellcheck disable=SC2016
    echo 'VOXEL=$(shell touch x)' > take/settings.txt
    fails "take/settings.txt: line 1: VOXEL wants a number*" studio take out
    printf '\nFRAME=1\n' > take/settings.txt
    fails "take/settings.txt: line 2: unknown setting 'FRAME'; the nearest is FRAMES" studio take out
}

@test "a wrong command line is refused before anything is written" {
    give masks
    fails "unknown recipe 'studo'; the nearest is studio" studo take out
    fails "unknown setting 'stifness'; the nearest is STIFFNESS" studio take out stifness=1
    fails "METHOD wants default|paper, not 'best'" studio take out METHOD=best
    fails "FRAMES wants frames such as 10-59, not '9-3'" studio take out FRAMES=9-3
    fails "UP wants*not 'w'" studio take out UP=w
    fails "'fast' is not of the form NAME=value" studio take out fast
    fails "wants OUT before the settings" studio take FRAMES=1
    fails "nowhere: there is no such folder" studio nowhere out
    fails "take/out: a take is never written to" studio take take/out
    [[ $(listed .) == take && ! -e take/out ]]
}

@test "every setting reaches a tool that takes it" {
    give video plates
    local settings=(METHOD=paper FPS=30 UP=z THRESHOLD=4.5 SHADOW=0.5 VOXEL=0.04 TOLERANCE=0
        MIN_VIEWS=3 EDGE=0.06 SPECK=0.01 PATCH_RADIUS=0.15 STIFFNESS=2 NORMAL_ANGLE=50 OUTLIERS=0.2
        MOMENTUM=0.5 COLOUR_WEIGHT=0 FIT_REACH=0.05 FIT_STIFFNESS=3 SUBDIVIDE=1 SIGMA=0.02
        SMOOTHNESS=1e-06 SMOOTHING_EDGES=1 STEADINESS=1e-07 DEPTH=5 FUSE=0.1 COLOUR_LIMIT=0.2
        TEXTURE_SIZE=64 GLB_TOLERANCE=0.002 GLB_QUANTISE=off GLB_ACTORS=apart
        USD_TOLERANCE=0.003 PIXEL_LIMIT=9 REACH=2 OFFSET=0.001)
    perfcap studio take out FRAMES=0-1 EXPORT=default,usd REFERENCE=1 "${settings[@]}"
    local default=(RANGE=0.05 DETAIL_STIFFNESS=4 SHADING=2 SLIDING=0.5 SMOOTHING=1.5 KEY_FRAMES=3
        ROUNDING=1.5 HOLLOWING=0.5)
    perfcap studio take other FRAMES=0-1 EXPORT=none "${default[@]}"
    local outdoor=(ACTORS=1 TRUST_SIDES=on TRUST_TEMPLATE=on STEADYING=0.05 PLANT_FEET=on BVH_UNIT=cm
        SURFACE_WEIGHT=2 BORDER_WEIGHT=3 SKIN_WEIGHT=4 SMOOTH_WEIGHT=5 CUTOFF=7)
    cp "$FILMED/clicks.txt" take && cp "$FILMED/truth/mesh/000000.ply" take/template.ply
    rm -r take/plates
    perfcap outdoor take third METHOD=paper UNTIL=surface FRAMES=0-1 EXPORT=bvh,angles "${outdoor[@]}"
    perfcap outdoor take fourth UNTIL=surface FRAMES=0-1 EXPORT=none DETECT=off SURFACE_STIFFNESS=6
    perfcap --plan outdoor take seventh FRAMES=0-1 DETECT_MODEL=lite
    make -n -C seventh -f work/recipe/outdoor.mk --eval 'pipelines := work/pipelines' planned=yes \
        work/detect/000000.tsv >> out/work/log.txt # not run, as the network may be missing
    local face=(NEAR=0.3 FAR=1.5 SPACING=0.002 PRESET=markers SEARCH=descent)
    pc-synth --output face --shape face --frames 0 --size 240x240 --edge 0.008 --give images,template
    perfcap face face fifth METHOD=paper EXPORT=none "${face[@]}"
    perfcap face face sixth SCANS=none EXPORT=none ANCHORS=on
    cat {other,third,fourth,fifth,sixth}/work/log.txt >> out/work/log.txt
    settings+=("${default[@]}" "${outdoor[@]}" SURFACE_STIFFNESS=6 DETECT_MODEL=lite "${face[@]}" ANCHORS=on)
    refuses "SIGMA belongs to METHOD=paper" perfcap studio take other SIGMA=0.02
    perfcap --help=markdown |
        awk -F '[`=]' '/^`/ { name = $2 } /passed on as/ { print name, $(NF - 1) }' > passed
    (($(wc -l < passed) == ${#settings[@]}))
    while read -r name option; do
        value=$(printf '%s\n' "${settings[@]}" | sed -n "s/^$name=//p")
        [[ $value == on ]] && value= || value="=\+?$value"
        grep -cE -e "$option$value " out/work/log.txt
    done < passed
}

@test "a take that lacks something is refused" {
    give template.ply
    fails "take: studio needs masks/, video/, images/ or scans/" studio take out
    cp -r "$FILMED/video" take
    fails "take: detail needs video/ and coarse/" detail take out
    cp -r "$FILMED/masks" take
    fails "take/calibration.txt: there is no camera 'cam9'" studio take out CAMERAS=cam1,cam9
    fails "take/masks/cam1.tif: it ends before frame 54" studio take out FRAMES=50-60
    rm take/video/cam2.*
    fails "take/video: camera cam2 is missing" studio take out
    cp -r "$FILMED/scans" take
    rm take/scans/000050.ply
    fails "take/scans: there is no mesh for frame 50" studio take out
    [[ ! -e out/work/masks ]]
}

@test "a slip in the settings leaves the last result alone" {
    give masks template.ply
    perfcap studio take out
    for slip in CAMERAS=cam1,cam9 CALIBRATION=typo SCANS=given SCANS=stereo REPAIRS=typo; do
        run -2 perfcap studio take out "$slip"
        [[ -s out/mesh/000051.ply ]]
    done
}

@test "a stage is redone when footage that it used is taken away" {
    give video masks coarse template.ply
    perfcap detail take refined
    perfcap studio take tracked UNTIL=track
    mv take/masks .
    perfcap detail take refined && perfcap detail take bare
    diff -r refined/mesh bare/mesh
    mv masks take && rm -r take/video
    perfcap studio take tracked UNTIL=track && perfcap studio take colourless UNTIL=track
    diff -r tracked/mesh colourless/mesh
}

@test "footage of the wrong size or cut short is refused, and the old result goes" {
    give masks template.ply
    perfcap studio take out
    awk '$1 == "cam1" { $2 = 320 } 1' "$FILMED/calibration.txt" > take/calibration.txt
    fails "take/masks/cam1.tif: frame 0: the picture is 160 x 120, but*320 x 120" studio take out
    cp "$FILMED/calibration.txt" take
    pc-frames --take "$FILMED" --masks --only cam2 --frames 0-49 --output take/masks/cam2.tif
    fails "take/masks/cam2.tif: it ends before frame 50" studio take out
    perfcap studio take out FRAMES=48-49
    truncate -s 3000 take/masks/cam2.tif
    fails "take/masks/cam2.tif: frame *" studio take out
}

@test "masks with no subject are blamed on the take's masks" {
    give template.ply
    pc-frames --take "$FILMED" --masks | pc-split 'take/masks/%s/%d.pbm'
    for mask in take/masks/*/51.pbm; do pbmmake -black 160 120 > "$mask"; done
    fails "perfcap: take/masks: frame 51: *no subject" studio take out
}

@test "a template with a NaN, a stray index or no triangles is refused at once" {
    give masks
    printf 'v 0 0 0\nv 1 nan 0\nv 0 1 0\nf 1 2 3\n' > take/template.obj
    fails "take/template.obj: *" studio take out
    printf '%s\n' ply 'format ascii 1.0' 'element vertex 3' 'property float '{x,y,z} \
        'element face 1' 'property list uchar int vertex_indices' end_header '0 0 0' '1 0 0' \
        '0 1 0' '3 0 1 7' > take/template.ply
    fails "take/template.ply: frame 0: *7*" studio take out
    rm take/template.ply
    printf 'v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n' > take/template.obj
    fails "take/template.obj: it needs triangles with some area" studio take out
    [[ ! -e out/work/masks ]]
}

@test "a template in a wrong unit is named" {
    give masks
    tetrahedron 1000 132 124 234 314 > take/template.obj
    fails "take/template.obj: it misses the subject at frame 48*in metres" studio take out
    fails "take/template.obj: frame 48: *check its unit" studio take out CHECK=off
}

@test "coarse meshes that are too few, inside out or in a wrong unit are refused" {
    give video coarse
    rm take/coarse/000053.ply
    fails "take/coarse: there is no mesh for frame 53 *FRAMES=0-52" detail take out FRAMES=
    rm take/coarse/000000.ply
    fails "take/coarse: there is no mesh for frame 0 *FRAMES=1-52" detail take out FRAMES=
    rm take/coarse/*
    tetrahedron 1 123 142 243 341 > take/coarse/0.obj
    fails "take/coarse/0.obj: frame 0: 100% of the surface faces inwards" detail take out FRAMES=0
    awk '$1 == "v" { $2 += 300 } 1' <(tetrahedron 100 132 124 234 314) > take/coarse/0.obj
    refuses "0.obj: frame 0: no camera sees the mesh" pc-refine --take take --input take/coarse
    fails "take/coarse/0.obj: frame 0: at 300 m across it dwarfs the rig" detail take out FRAMES=0
    mv take/coarse take/scans
    fails "take/scans/0.obj: frame 0: *dwarfs the rig" studio take out FRAMES=0
}

@test "a full disk names the file, and leaves nothing half written" {
    give masks template.ply
    perfcap studio take out
    with_small_disk() (ulimit -f 16 && "$@")
    refuses "perfcap: out/work/hull/0000??.ply: frame ??: cannot write: *" \
        with_small_disk perfcap studio take out VOXEL=0.03
    [[ ! -e out/mesh && -z $(find out -name '*.part') ]]
}

@test "files that are not ours are never removed" {
    give scans template.ply
    mkdir -p theirs/mesh && touch theirs/mesh/000048.ply
    refuses "theirs/mesh: no run*made it" perfcap studio take theirs
    [[ $(listed theirs) == mesh && -e theirs/mesh/000048.ply ]]

    perfcap studio take out
    touch out/notes out/mesh/notes out/work/track/notes
    perfcap studio take out FRAMES=48
    [[ $(listed out/mesh) == "000048.ply notes" && -e out/notes && -e out/work/track/notes ]]
    rm -r take/scans && ln -s ../out/mesh take/scans
    refuses "take/scans: it is part of the result" perfcap studio take out FRAMES=48
    [[ -e out/mesh/000048.ply ]]
}

@test "a work folder in use or in another format is refused" {
    give masks
    perfcap studio take out UNTIL=masks
    refuses "out: another run is at work in it" flock out/work/format perfcap studio take out
    echo 'perfcap work 0' > out/work/format
    refuses "out/work: it is not in this version's format" perfcap studio take out
}

@test "a copy of the tools finds the recipes beside it" {
    give masks
    mkdir -p 'my prefix'/{bin,share/perfcap}
    cp "$BUILD"/bin/{perfcap,pc-frames} 'my prefix/bin'
    cp -r "$ROOT/pipelines" 'my prefix/share/perfcap'
    ln -s 'my prefix/bin/perfcap' link
    PATH=/usr/bin:/bin ./link studio take out UNTIL=masks
    [[ $(listed out/work/masks) == "000048.tif 000050.tif" ]]
    PATH=/usr/bin:/bin refuses "perfcap: pc-hull: No such file" ./link studio take out UNTIL=hull
}

#!/usr/bin/env bats
# shellcheck disable=SC2016
# The recipes as makefiles: edited, included, added to, and run by make alone.
load common

# Frames 48 to 51 are two chunks.
setup_file() {
    export FILMED=$BATS_FILE_TMPDIR/filmed
    pc-synth --output "$FILMED" --frames 0-53 --views 4 --size 160x120 --edge 0.04 --give masks,scans
    pc-split --input "$FILMED/truth/mesh" --frames 48 "$FILMED/at%d.ply"
    mv "$FILMED/at48.ply" "$FILMED/template.ply"
}

give() {
    mkdir take
    for part in calibration.txt "$@"; do cp -r "$FILMED/$part" take; done
    printf 'FRAMES=48-51\nEXPORT=none\n' > take/settings.txt
}

@test "a stage runs again when its command or a line of its rule is edited, but not for a comment" {
    give masks
    cp -r "$ROOT/pipelines" 'my copy'
    local recipe='my copy/recipes/studio.mk' stage='my copy/stages/hull.mk'
    starts "$recipe" "frames frames hull hull" UNTIL=hull
    cp -r out/work/hull before
    echo '# a remark' >> "$stage"
    starts "$recipe" "" UNTIL=hull THREADS=1 SIMD=off
    sed -i 's/^hull = pc-hull/& --voxel 0.07/' "$stage"
    starts "$recipe" "hull hull" UNTIL=hull
    run -1 diff -r before out/work/hull
    sed -i 's/^\t.*$(hull)/& --voxel 0.05/' "$stage"
    starts "$recipe" "hull hull" UNTIL=hull
    perfcap studio take fresh UNTIL=hull VOXEL=0.05
    diff -r fresh/work/hull out/work/hull
    starts studio "hull hull" UNTIL=hull
    diff -r before out/work/hull
}

@test "a user's recipe has a stage, settings, a result and an export of its own" {
    give masks
    mkdir -p mine/{stages,exports}
    cat > mine/volume.mk << 'END'
SETTINGS := VOXEL=0.06
stages := masks hull sizes
include $(pipelines)/lib/recipe.mk
END
    cat > mine/stages/sizes.mk << 'END'
sizes.options := $(call options,pc-subdivide,LEVELS=levels)
$(call setting,COLUMN,N:1:9,the column of pc-info to keep, such as 3)
sizes.results := sizes.tsv

sizes = pc-subdivide $(sizes.options) --input work/hull | pc-info | cut -f 1,$(or $(setting.COLUMN),3) > $@
sizes.tsv: $(hull.files) work/plan/frames $$(call stamp,sizes)
	$(sizes)
END
    triangles() { awk '$1 == 51 { print $2 }' out/sizes.tsv; }
    starts mine/volume.mk "frames frames hull hull subdivide" LEVELS=0
    grep -e --voxel=0.06 out/work/log.txt
    local plain
    plain=$(triangles)
    starts mine/volume.mk "" LEVELS=0
    starts mine/volume.mk "subdivide" LEVELS=1
    ((plain > 0 && $(triangles) == 4 * plain))
    starts mine/volume.mk "hull hull subdivide" VOXEL=0.07
    run -0 make -C out COLUMN=2
    [[ $output != *pc-hull* && $(head -n 1 out/sizes.tsv) == $'frame\tvertices' ]]
    refuses "LEVELS wants a whole number from 0 to *, not '99'" perfcap mine/volume.mk take out LEVELS=99
    refuses "COLUMN wants a whole number from 1 to 9" perfcap mine/volume.mk take out COLUMN='$(id)'
    refuses "unknown setting 'COLUMN'" perfcap studio take out COLUMN=2
    starts mine/volume.mk "" UNTIL=hull VOXEL=0.07
    [[ $(listed out) == work ]]

    echo 'include $(pipelines)/recipes/studio.mk' > mine/counted.mk
    printf '%s\n' 'tally.on-request := yes' 'tally.results := tally.txt' 'tally = ls mesh | wc -l > $@' \
        'tally.txt: $(MESH) $$(call stamp,tally)' $'\t$(tally)' > mine/exports/tally.mk
    perfcap mine/counted.mk take out UNTIL=track VOXEL=0.06 EXPORT=tally
    [[ $(< out/tally.txt) == 4 ]]
    starts mine/counted.mk "" UNTIL=track VOXEL=0.06
    [[ $(listed out) == "mesh work" ]]
}

@test "a recipe may have any number of stages" {
    give masks
    {
        echo "stages := masks $(echo s{1..40})"
        for i in {1..40}; do printf 's%d.files := work/s%d/done\nwork/s%d/done: ; touch $@\n' "$i" "$i" "$i"; done
        echo 'include $(pipelines)/lib/recipe.mk'
    } > many.mk
    perfcap ./many.mk take out UNTIL=s39
    [[ -e out/work/s39/done && ! -e out/work/s40 ]]
}

@test "a stage can provide the calibration that a take lacks" {
    give masks
    mv take/calibration.txt take/survey.txt
    printf '%s\n' 'stages := survey masks hull' 'include $(pipelines)/lib/recipe.mk' > surveyed.mk
    mkdir stages
    cat > stages/survey.mk << 'END'
survey.provides := calibration.txt
survey.reads := survey.txt
survey.files := work/survey/calibration.txt

survey = pc-calib --input work/take/survey.txt --output $@
work/survey/calibration.txt: work/plan/survey.parts $$(call stamp,survey)
	$(survey)
END
    starts ./surveyed.mk "calib frames frames hull hull"
    starts ./surveyed.mk ""
    awk 'NR == 2 { $4 += 1 } 1' "$FILMED/calibration.txt" > take/survey.txt
    starts ./surveyed.mk "calib hull hull"
    cp "$FILMED/calibration.txt" take
    starts ./surveyed.mk "hull hull"
}

@test "a recipe that is at fault is named" {
    give masks
    refuses "unknown recipe 'mine.mk'; for a file, write ./mine.mk" perfcap mine.mk take out
    refuses "./mine.mk: No such file" perfcap ./mine.mk take out
    printf 'stages := masks\nnonsense\n' > mine.mk
    refuses "/mine.mk:2: *missing separator" perfcap ./mine.mk take out
    printf '%s\n' 'stages := masks hul' 'include $(pipelines)/lib/recipe.mk' > mine.mk
    refuses "mine: there is no stage 'hul'" perfcap ./mine.mk take out
    [[ ! -e out ]]
    printf '%s\n' 'stages := masks notes' 'notes.results := notes.txt' 'include $(pipelines)/lib/recipe.mk' \
        'notes.txt: work/plan/notes ; touch $@' > mine.mk
    refuses "work/plan/notes: no stage has that part of the take in its NAME.reads" perfcap ./mine.mk take out
    printf '%s\n' 'stages := masks copy' 'copy.files = $(chunks:%=work/copy/%.tif)' \
        'include $(pipelines)/lib/recipe.mk' 'work/copy/%.tif: work/mask/%.tif ; cp $< $@' > mine.mk
    refuses "work/copy/000048.tif: no rule made it" perfcap ./mine.mk take out
}

@test "make in a result's folder carries on, with the run's settings or others" {
    give scans template.ply
    perfcap studio take whole STIFFNESS=2
    truncate -s 1000 take/scans/000051.ply
    run -1 perfcap studio take out STIFFNESS=2
    cp "$FILMED/scans/000051.ply" take/scans
    PATH=/usr/bin:/bin run -0 make -C out
    [[ $(grep -c pc-track <<< "$output") == 1 ]]
    diff -r whole/mesh out/mesh
    starts studio "" STIFFNESS=2
    make -C out FRAMES=48-49
    [[ $(listed out/mesh) == "000048.ply 000049.ply" ]]
    run -2 make -C out FRAMES=9-3
    [[ $output == *"FRAMES wants frames"* ]]

    echo 'mine:' > out/Makefile
    perfcap studio take out
    [[ $(< out/Makefile) == mine: ]]
}

@test "a user's makefile includes a recipe" {
    give scans template.ply
    mv take "it's mine"
    mkdir out && ln -s "$ROOT/pipelines" rules
    cat > out/Makefile <<'END'
TAKE := ../it's mine
SETTINGS := FRAMES=48-$(LAST) THREADS=1
include ../rules/studio.mk

# These names mean something else to the recipe.
take := mine
chunks := 1
results := frames.txt

$(results): $(MESH) work/track/000048.ply
	pc-info mesh | cut -f $(chunks) > $@
END
    make -C out -j 2 LAST=50 frames.txt
    [[ $(xargs < out/frames.txt) == "frame 48 49 50" ]]
    make -C out LAST=50 --question frames.txt
    make -C out LAST=49 frames.txt
    [[ $(xargs < out/frames.txt) == "frame 48 49" ]]
    make -C out LAST=49 FRAMES=48 frames.txt
    [[ $(xargs < out/frames.txt) == "frame 48" ]]
}

@test "the log keeps earlier runs" {
    give masks
    perfcap studio take out UNTIL=masks
    perfcap studio take out UNTIL=masks
    perfcap studio take out UNTIL=hull
    [[ $(sed -nE 's/^# .* perfcap studio (UNTIL=[a-z]+).*/\1/p; s/^(pc-[a-z]+) .*/\1/p' out/work/log.txt | xargs) == \
        "UNTIL=masks pc-frames pc-frames UNTIL=hull pc-hull pc-hull" ]]
}

@test "every tracker gets the frame rate, in both passes of a split run" {
    pc-synth --output take --frames 0-51 --views 4 --size 160x120 --edge 0.04 --give video,masks
    pc-split --input take/truth/mesh --frames 44 take/%d.ply
    mv take/44.ply take/template.ply
    for setting in SPLIT=on FPS=50; do
        perfcap studio take out FRAMES=44-51 UNTIL=track EXPORT=none $setting
        follows mean 0.03 51 take/truth/mesh 44 out/mesh --in-order
    done
    [[ $(grep pc-track out/work/log.txt | sed -E 's/.*--fps ([0-9]+).*/\1/' | uniq | xargs) == "25 50" ]]
}

@test "a tool leaves the kind of its error for the recipe" {
    mkdir -p work/errors
    kind() { PERFCAP_MAKING=work/x run -1 "$@" && head -n 1 work/errors/work_x && rm work/errors/work_x; }
    head -c 1000 "$FILMED/template.ply" > short.ply
    [[ $(kind pc-info missing.ply) == "0 0" ]]
    [[ $(kind pc-subdivide --input "$FILMED/template.ply" --output /dev/full) == "1 0" ]]
    [[ $(kind pc-info short.ply) == "2 0" ]]
}

@test "perfcap acts on an error's kind and frame, whatever its words" {
    give masks
    cat > lossy.mk << 'END'
stages := masks lossy
lossy.results := frames.txt
include $(pipelines)/lib/recipe.mk
$(call setting,KIND,N:0:9,what to fail with while frame 50 is in the run)
lossy = $(if $(filter 48-51,$(frames)),printf '$(setting.KIND) 50\noops\n' > work/errors/$@; false,echo $(frames) > $@)
frames.txt: $$(call stamp,lossy)
	$(lossy)
END
    refuses "perfcap: take: oops; the result holds frames 48-49" perfcap ./lossy.mk take out KIND=4
    [[ $(< out/frames.txt) == 48-49 ]]
    run -1 perfcap ./lossy.mk take out KIND=0
    [[ $output == "perfcap: oops" && ! -e out/frames.txt ]]
}

# What a user's makefile gets by including RECIPE.mk. The recipe runs in a make of its own, so that its
# variables never meet the user's. That make is asked about each of its files, one at a time, and a
# rule that depends on one runs only if the file has then changed.

plan.folder := $(patsubst %/lib/,%,$(dir $(lastword $(MAKEFILE_LIST))))
MESH := work/mesh.done
JOINTS := joints.tsv

ifndef TAKE
$(error set TAKE to the take's folder before including a recipe)
endif
export PERFCAP_TAKE := $(TAKE)
export PERFCAP_SETTINGS := $(SETTINGS)
export OMP_WAIT_POLICY ?= passive

plan.make = +@flock . $(MAKE) --no-print-directory --file $(plan.folder)/recipes/$(plan.recipe).mk \
    --eval 'pipelines := $(plan.folder)' --eval 'TAKE := $$(value PERFCAP_TAKE)' \
    --eval 'SETTINGS := $$(value PERFCAP_SETTINGS)' $@

.DELETE_ON_ERROR:
.PHONY: result plan.always
result $(MESH) $(JOINTS) texture.png preview.mp4 report.html head.tsv motion.bvh motion.trc \
    angles.mot angles.csv gait.csv motion.c3d \
    performance.glb performance.pc2 performance.usda calibration.txt offsets.txt paths.tsv: plan.always
	$(plan.make)
work/%: plan.always
	$(plan.make)
.PRECIOUS: work/%

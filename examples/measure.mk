# A makefile of your own: run the studio recipe, then measure the body in each frame.
#
#     make -f examples/measure.mk TAKE=../takes/dance     with the tools on PATH, in an empty folder
#
# A second run redoes only what a changed take or setting touches.

PIPELINES ?= /usr/local/share/perfcap/pipelines
SETTINGS ?= EXPORT=none
include $(PIPELINES)/studio.mk
.DEFAULT_GOAL := measures

.PHONY: measures
measures: volumes.tsv turntable.mp4

# $(MESH) stands for the folder mesh/. A volume that drifts is a sign of a shrinking limb.
volumes.tsv: $(MESH)
	pc-info mesh | cut -f 1,7 > $@

turntable.mp4: $(MESH)
	pc-render --input mesh --look checker --orbit 1 --size 480x480 --output $@

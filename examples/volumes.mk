# A recipe of your own: carve the visual hulls, and measure each frame's volume.
#
#     perfcap examples/volumes.mk takes/dance out/dance DIGITS=2
#
# plates, masks and hull come with perfcap. The last stage is written here.

stages := plates masks hull volumes
volumes.results := volumes.tsv
include $(pipelines)/lib/recipe.mk

$(call setting,DIGITS,N:0:9,decimal places of a volume in cubic metres (default 4))

# So that the rule fails if pc-info does.
volumes.tsv: private SHELL := bash
volumes.tsv: private .SHELLFLAGS := -o pipefail -c

volumes = pc-info work/hull | awk 'NR > 1 { printf "%d\t%.$(or $(setting.DIGITS),4)f\n", $$1, $$7 }' > $@
volumes.tsv: $(hull.files) work/plan/frames $$(call stamp,volumes)
	$(volumes)

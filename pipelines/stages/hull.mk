# hull: the visual hull of each frame's masks.

hull.when ?= $(and $(call uses,masks),$(call not,$(scan.given)))
hull.options := $(call options,pc-hull,VOXEL=voxel TOLERANCE=tolerance MIN_VIEWS=min-views)
hull.files := $(chunks:%=work/hull/%.ply)

hull = pc-hull $(hull.options) $(cameras) $(faults.option) --input work/masks/$*.tif --frames $(frames.$*) --output $@
work/hull/%.ply: work/masks/%.tif work/plan/calibration $$(call stamp,hull) | $$(call paced-by,track)
	$(progress) $(hull) $(machine)

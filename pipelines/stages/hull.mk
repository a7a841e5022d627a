# hull: the visual hull of each frame's masks.

hull.when ?= $(and $(call uses,masks),$(call not,$(scan.given)))
hull.options := $(call options,pc-hull,VOXEL=voxel TOLERANCE=tolerance MIN_VIEWS=min-views)
hull.files := $(chunks:%=work/hull/%.ply)

# A template from the whole take needs all the hulls before tracking starts.
hull.waits = $(if $(template.carved),,$(call paced-by,track))

# Hulls that are only tracked are as coarse as the tracker sees them. A template needs the origin's in full.
hull.coarse = $(if $(and $(hull.for-tracking),$(call not,$(paper)$(setting.VOXEL)$(filter hull,$(setting.UNTIL)))), \
    --coarse $(if $(and $(call uses,template),$(filter $(origin.chunk),$*)),--origin $(origin)))

hull = pc-hull $(hull.options) $(strip $(hull.coarse)) $(cameras) $(faults.option) \
    --input work/masks/$*.tif --frames $(frames.$*) --output $@
work/hull/%.ply: work/masks/%.tif work/plan/calibration $$(call stamp,hull) | $$(hull.waits)
	$(progress) $(hull) $(machine)

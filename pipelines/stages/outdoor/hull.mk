# hull: the visual hull of the origin alone, from which the rig stage generates a template.

# Where the key frames have masks, it is made only to be looked at, or for a stored repair.
hull.is-needed = $(call not,$(and $(call uses,keyframes),$(call uses,masks)))
hull.when ?= $(and $(call not,$(take.template)),$(call uses,masks)$(call has,first-masks), \
    $(hull.is-needed)$(filter hull,$(setting.UNTIL))$(remeshed.chunk))
hull.options := $(call options,pc-hull,VOXEL=voxel TOLERANCE=tolerance MIN_VIEWS=min-views)
hull.files := work/hull/$(origin.chunk).ply

hull = pc-hull $(hull.options) $(cameras) $(paths.option) --input $(origin.masks) --frames $(origin) --output $@
work/hull/$(origin.chunk).ply: $$(origin.masks) work/plan/calibration $(paths.file) $$(call stamp,hull)
	$(hull) $(machine)

# motion.bvh: the skeleton's motion.

$(call setting,BVH_RIG,tracked|mixamo,the skeleton of the BVH: as tracked (the default), or the T pose and \
    names of character.glb)
bvh.needs := motion
bvh.options := $(call options,pc-motion,BVH_UNIT=unit)
bvh.results := motion.bvh

ifeq ($(setting.BVH_RIG),mixamo)
bvh = $(character.command) $(bvh.options) --output $@
bvh.per-actor = $(bvh)
motion.bvh: $(exports.inputs)
else
bvh = $(motion.command) $(bvh.options) --bvh $@
bvh.per-actor = pc-motion $(filter-out --steadying=% --plant-feet,$(motion.options)) --steadying=0 --no-plant-feet $(take) \
    --body $(body.file) --input $(motion.poses) $(bvh.options) --bvh $@
endif
motion.bvh: $$(call stamp,bvh) $(motion.inputs)
	$(bvh) $(machine)

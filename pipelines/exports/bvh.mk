# motion.bvh: the skeleton's motion.

bvh.needs := motion
bvh.options := $(call options,pc-motion,BVH_UNIT=unit)
bvh.results := motion.bvh

bvh = $(motion.command) $(bvh.options) --bvh $@
bvh.per-actor = pc-motion $(filter-out --steadying=% --plant-feet,$(motion.options)) --steadying=0 --no-plant-feet $(take) \
    --body $(body.file) --input $(motion.poses) $(bvh.options) --bvh $@
motion.bvh: $$(call stamp,bvh) $(motion.inputs)
	$(bvh) $(machine)

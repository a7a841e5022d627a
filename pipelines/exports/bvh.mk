# motion.bvh: the skeleton's motion.

bvh.needs := motion
bvh.options := $(call options,pc-motion,BVH_UNIT=unit)
bvh.results := motion.bvh

bvh = $(motion.command) $(bvh.options) --bvh $@
motion.bvh: $$(call stamp,bvh) $(motion.inputs)
	$(bvh) $(machine)

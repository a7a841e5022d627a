# performance.glb: the meshes, the skeleton or both, as glTF.

glb.options := $(call options,pc-export,GLB_TOLERANCE=tolerance GLB_QUANTISE=quantise GLB_ACTORS=actors $(playback))
glb.results := performance.glb

glb = pc-export $(glb.options) $(take) $(if $(exports.meshes),--input mesh $(exports.texture)) $(exports.poses) \
    $(rig.bindings:%=--bindings %) $(paths.option) --output $@
glb.per-actor = $(glb)
performance.glb: $(exports.inputs) $(paths.file) $$(call stamp,glb)
	$(glb) $(machine)

# performance.pc2: a point cache, with the mesh that it moves.

pc2.needs := mesh
pc2.on-request := yes
pc2.options := $(call options,pc-export,$(playback))
pc2.results := performance.pc2 performance.obj performance.mtl

pc2 = pc-export $(pc2.options) $(take) --input mesh $(exports.texture) $(polygons:%=--polygons %) --output $@
pc2.per-actor = $(filter-out --polygons $(polygons),$(pc2))
performance.pc2: $(exports.inputs) $$(call stamp,pc2)
	$(pc2) $(machine)

# performance.usda: the meshes, the skeletons and the cameras, as a USD stage.

usd.on-request := yes
usd.options := $(call options,pc-export,USD_TOLERANCE=tolerance $(playback))
usd.results := performance.usda

usd.mesh = --input mesh $(exports.texture) $(foreach map,$(texture.maps),--$(map) $(map).png) $(polygons:%=--polygons %)
usd = pc-export $(usd.options) $(corrected.take) $(if $(exports.meshes),$(usd.mesh)) $(exports.poses) --output $@
usd.per-actor = $(filter-out --polygons $(polygons),$(usd))
performance.usda: $(exports.inputs) $(corrected.inputs) $$(call stamp,usd)
	$(usd) $(machine)

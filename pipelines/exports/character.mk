# character.glb: the actors as game characters. It takes the albedo and the normal map if the run makes them.

character.needs := motion
character.on-request := yes
character.options := $(call options,pc-character,$(playback) PLANT_FEET=plant-feet)
character.results := character.glb

# The same command gives the BVH its Mixamo skeleton.
character.command = pc-character $(if $(paper),--no-plant-feet) $(character.options) $(take) $(exports.poses) \
    $(if $(exports.meshes),--template $(rig.template) --bindings $(rig.bindings)) \
    $(if $(call runs,texture),--input mesh $(if $(call runs,albedo),--texture albedo.png,$(exports.texture)))

character = $(character.command) $(if $(call runs,normals),--normals normals.png) --output $@
character.per-actor = $(character)
character.glb: $(exports.inputs) $$(call stamp,character)
	$(character) $(machine)

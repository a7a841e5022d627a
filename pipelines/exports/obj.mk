# obj/: a Wavefront file for each frame.

obj.needs := mesh
obj.on-request := yes
obj.options := $(call options,pc-export,$(playback))
obj.files := work/obj.done
obj.results := obj/%.obj
obj.extras := obj/material.mtl obj.part/material.mtl obj.part/%.obj

# The material names the texture from the folder that it ends up in, so it is written beside that.
obj = pc-export $(obj.options) $(take) --input mesh $(exports.texture) $(polygons:%=--polygons %) \
    --output 'obj.part/%06d.obj'
obj.per-actor = $(subst obj.part/,obj/,$(filter-out --polygons $(polygons),$(obj)))
work/obj.done: $(exports.inputs) $$(call stamp,obj)
	$(obj) $(machine)
	@$(call publish,obj.part,obj) && : > $@

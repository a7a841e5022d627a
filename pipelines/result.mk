# mesh/ and the exports, from the last stage that runs. A user's rule can depend on $(MESH).

MESH := work/mesh.done
result.stage := $(lastword $(call plan.runs,pose surface track fit refine))
result.chunks := $(plan.chunks:%=work/$(result.stage)/%.ply)

# $(call result.publish,FOLDER) moves a finished folder up from work/. perfcap has removed a stale
# one, unless a user keeps files of their own in it. Those stay.
result.publish = if [ -d $1 ]; then \
	find work/$1 -type f -exec mv -t $1/ {} + && rmdir work/$1; else mv -T work/$1 $1; fi

ifneq ($(call plan.runs,texture),)
result: $(MESH)

# The meshes carry the texture's UVs and its name, so the two are made together. Without pictures it
# is the template's own.
$(MESH): work/plan/mesh.settings work/plan/texture.settings $(plan.aimed-needs) $(result.chunks) \
		$(if $(call plan.holds,pictures),$(plan.chunks:%=work/plan/pictures/%),work/plan/texture) \
		$(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif))
	$(call plan.tool,pc-texture,texture,$(if $(plan.per-frame),$(plan.count))) $(plan.aimed-take) \
		$(if $(call plan.holds,pictures),,--copy work/take/$(plan.template)) \
		--input work/$(result.stage) $(if $(call plan.runs,masks),--masks work/masks) \
		--meshes 'work/mesh/%06d.ply' $(plan.per-frame) \
		--output work/texture$(if $(plan.per-frame),/%06d).png
	@$(if $(plan.per-frame),$(call result.publish,texture),mv -T work/texture.png texture.png)
	@$(call result.publish,mesh) && : > $@
else ifneq ($(call plan.runs,mesh),)
result: $(MESH)

$(MESH): work/plan/mesh.settings $(result.chunks)
	pc-split --input work/$(result.stage) 'work/mesh/%06d.ply'
	@$(call result.publish,mesh) && : > $@
endif

ifneq ($(call plan.runs,preview),)
result: preview.mp4

preview.mp4: $(result.chunks) work/plan/preview.settings $(plan.aimed-needs) \
		$(foreach footage,$(firstword $(call plan.holds,pictures masks)), \
			$(plan.chunks:%=work/plan/$(footage)/%))
	$(call plan.tool,pc-render,preview,$(plan.count)) $(plan.aimed-take) --preview \
		--input work/$(result.stage) --output $@
endif

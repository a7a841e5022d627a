# mesh/ and its texture, from the last stage that runs. A user's rule can depend on $(MESH).

MESH := work/mesh.done
result.stage := $(lastword $(call plan.runs,pose surface track fit refine))
result.chunks := $(plan.chunks:%=work/$(result.stage)/%.ply)

# What has the result's triangles as polygons, if anything may. A recipe may set it first.
result.polygons ?= $(or $(plan.template:%=work/take/%),$(filter work/take/%,$(refine.input)))

# $(call result.move,FROM,TO) moves a finished folder into place. perfcap has removed a stale one,
# unless a user keeps files of their own in it. Those stay.
result.move = if [ -d $2 ]; then find $1 -type f -exec mv -t $2/ {} + && rmdir $1; else mv -T $1 $2; fi
result.publish = $(call result.move,work/$1,$1)

ifneq ($(call plan.runs,texture),)
result: $(MESH)

# The meshes carry the texture's UVs and its name, so the two are made together. Without pictures it
# is the template's own.
$(MESH): work/plan/mesh.settings work/plan/texture.settings $(plan.aimed-needs) $(result.chunks) \
		$(if $(call plan.holds,pictures),$(plan.chunks:%=work/plan/pictures/%),work/plan/texture) \
		$(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif))
	$(call plan.tool,pc-texture,texture,$(if $(plan.per-frame),$(plan.count))) $(plan.aimed-take) \
		$(if $(call plan.holds,pictures),,--copy work/take/$(plan.template)) $(result.polygons:%=--polygons %) \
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

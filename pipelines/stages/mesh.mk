# mesh/, from the last stage that runs and has added itself to `meshes`. A user's rule can depend on
# $(MESH). The meshes carry the texture's UVs and its name, so the two are made together: see
# exports/texture.mk.

MESH := work/mesh.done
mesh.stage := $(call repaired.stage,$(lastword $(call runs,$(meshes))))
mesh.chunks := work/plan/frames $(chunks:%=work/$(mesh.stage)/%.ply)

mesh.when = $(mesh.stage)
mesh.files := $(MESH)
mesh.results = mesh/%.ply $(if $(call runs,texture),$(texture.file) $(texture.maps:=.png))
mesh.extras := texture.png texture/%.png work/texture.png $(foreach map,albedo normals,$(map).png work/$(map).png)

polygons := $(or $(polygons),$(filter work/take/%,$(coarse.folder)),$(take.template:%=work/take/%))

mesh = $(if $(call runs,texture),$(texture),pc-split --input work/$(mesh.stage) 'work/mesh/%06d.ply')
mesh.texture-inputs = $(if $(call runs,texture),$(texture.inputs))
$(MESH): $(mesh.chunks) $$(mesh.texture-inputs) $$(call stamp,mesh)
	$(if $(and $(call runs,texture),$(texture.per-frame)),$(progress)) $(mesh) $(machine)
	@$(if $(call runs,texture),$(texture.publish))
	@$(call publish,work/mesh,mesh) && : > $@

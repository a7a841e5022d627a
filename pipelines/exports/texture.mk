# The texture, which the rule for mesh/ makes. Without pictures it is the template's own.

$(call setting,TEXTURE,take|frame,one texture.png for the take (the default), or one in texture/ for each frame)
texture.needs := mesh
texture.when = $(call has,pictures texture)
texture.check = $(if $(texture.when),,$(call \
    refuse-setting,: EXPORT=texture needs video/ or images/ to take colours from))
texture.options := $(call options,pc-texture,TEXTURE_SIZE=size)
texture.reads := $(or $(call has,pictures),texture)

texture.per-frame := $(and $(call has,pictures),$(filter frame,$(setting.TEXTURE)))
texture.file := $(if $(texture.per-frame),texture/%.png,texture.png)
texture.publish = $(if $(texture.per-frame),$(call publish,work/texture,texture),mv -T work/texture.png texture.png) \
    $(foreach map,$(texture.maps),&& mv -T work/$(map).png $(map).png)

# The exports albedo and normals come from the same views, so the same command makes them.
texture.maps = $(call runs,albedo normals)
texture.check-map = $(if $(call has,pictures),,$(call refuse-setting,: EXPORT=$1 needs video/ or images/)) \
    $(if $(texture.per-frame),$(call refuse-setting,EXPORT=$1 needs one texture for the take$(comma) not TEXTURE=frame))

# With keypoints, actors may come and go.
texture.poses = $(if $(and $(keypoints.file),$(rig.bindings)),work/$(motion.stage))

texture.inputs = $(corrected.inputs) $(if $(call has,pictures),$(chunks:%=work/plan/pictures/%),work/plan/texture) \
    $(track.joints) $(if $(call uses,masks),$(masks.files)) $(foreach folder,$(texture.poses),$(chunks:%=$(folder)/%.tsv))
texture = pc-texture $(texture.options) $(corrected.take) --input work/$(mesh.stage) $(masks.option) \
    $(if $(call has,pictures),,--copy work/take/$(take.template)) $(polygons:%=--polygons %) \
    $(texture.poses:%=--poses % --body $(body.file) --bindings $(rig.bindings)) \
    $(track.joints:%=--joints %) $(foreach map,$(texture.maps),--$(map) work/$(map).png) \
    --meshes 'work/mesh/%06d.ply' $(if $(texture.per-frame),--per-frame) --output work/$(subst %,%06d,$(texture.file))

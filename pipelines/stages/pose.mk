# pose: the skeleton follows the videos. See lib/tracking.mk.

trackers += pose
poses += pose
watchers += pose
pose.options := $(call options,pc-pose,METHOD=method) $(pose.model)
pose.reads := pictures
pose.repairs := joints
pose.runs-on := yes

pose = pc-pose $(pose.options) $(refined.take) $(refined.clock) $(masks.option) $(keypoints.option) \
    --body $(body.file) $(rate) --frames $1
pose.inputs = $(body.file) $(keypoints.file) $(refined.inputs) work/plan/pictures/$1 $(masks.chunk)
pose.outputs = --output $1.tsv
pose.repair = --start work/body/$1.start
pose.repair-inputs = work/body/$1.start
pose.files := $(call tracker.files,pose)

work/pose/%.tsv work/pose/%.state: $$(call chunk-inputs,pose)
	$(call track-chunk,pose) $(machine)

# A failure in a later chunk leaves those that the command has run through.
.PRECIOUS: work/pose/%.tsv work/pose/%.state

pose.subject := --body $(body.file)
pose.scout = pc-pose --cameras work/proxy/cameras.txt $(paths.option) --pictures work/proxy \
    $(if $(call uses,masks),--masks work/proxy-masks) $(if $(keypoints.file),--keypoints work/proxy) \
    --body $(body.file) --rough $(rate) --frames $1
pose.scout-inputs = $(body.file) $(paths.file) work/proxy/cameras.txt work/proxy/$1.tif
pose.scout-outputs = $(pose.outputs)

# After a rig, the stage can give meshes too: the skinned template. A track may be lost at the end of
# one chunk and missed in the next, so each reads the previous one. With keypoints, an actor who is not
# seen is away, and is found again.
ifneq ($(call uses,rig),)
meshes += pose
pose.lately = $(patsubst %,work/pose/%.tsv,$(sort $* $(previous.$*)))
pose.skin = cat $(pose.lately) | pc-skin $(rig.skin) --frames $(frames.$*) $(direction.$*) \
    $(if $(keypoints.file),,--stop-when-lost) --output $@
$(chunks:%=work/pose/%.ply): work/pose/%.ply: $(rig.files) $$(pose.lately) $$(call stamp,pose.skin)
	$(pose.skin) $(machine)
endif

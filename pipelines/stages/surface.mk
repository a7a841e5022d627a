# surface: the skinned template follows the videos. It refines the poses of the pose stage if that is
# in use, and otherwise tracks the pose as well. See lib/tracking.mk.

trackers += surface
meshes += surface
poses += surface
watchers += surface
surface.options := $(call options,pc-surface,METHOD=method SURFACE_STIFFNESS=stiffness \
    SURFACE_WEIGHT=surface-weight BORDER_WEIGHT=border-weight SKIN_WEIGHT=skin-weight SMOOTH_WEIGHT=smooth-weight)
surface.reads := pictures
surface.repairs := mesh joints
surface.runs-on := yes

# The origin's chunk also corrects the cameras' principal points, for the stages after it.
surface.cameras := work/surface/$(origin.chunk).txt
corrected.file := $(if $(filter surface,$(tracker)),$(surface.cameras))

surface.doubt := $(if $(take.template),,$(if $(call uses,keyframes),--shaped,--guessed))
surface = pc-surface $(surface.options) $(refined.take) $(refined.clock) $(masks.option) $(keypoints.option) \
    $(rig.skin) $(if $(paper),--poses work/pose,$(surface.doubt)) $(rate) --frames $1
surface.inputs = $(pose.inputs) $(rig.files) $(if $(paper),work/pose/$1.tsv)
surface.outputs = --output $1.ply --poses-out $1.tsv \
    $(if $(filter $2,$(origin.chunk)),--cameras-out $(surface.cameras))
surface.repair = $(pose.repair) $(repair.mesh.$1:%=--start-mesh %)
surface.repair-inputs = $(pose.repair-inputs)
surface.files := $(call tracker.files,surface)

work/surface/%.ply work/surface/%.tsv work/surface/%.state: $$(call chunk-inputs,surface)
	$(call track-chunk,surface) $(machine)

ifeq ($(split),)
$(call tracker.made,surface,$(origin.chunk)) &: $$(call chunk-inputs,surface)
	$(call track-chunk,surface) $(machine)
endif

.PRECIOUS: $(surface.files)

# With SPLIT, the skeleton alone scouts ahead.
surface.subject := $(pose.subject)
surface.scout = $(pose.scout)
surface.scout-inputs = $(pose.scout-inputs)
surface.scout-outputs = $(pose.outputs)
surface.scout-repair := pose

$(call only-for,default,SURFACE_STIFFNESS)

# outdoor: rig, pose, surface (Robertini and others, 2016) and refine.

plan.recipe := outdoor
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)masks.mk

plan.options.pose += $(if $(filter --method=paper,$(plan.options.pose)),--model=overlap)
pose.skin = $$(rig.skin)
pose.skin-needs := work/rig/template.ply work/rig/bindings.tsv
include $(plan.folder)pose.mk
include $(plan.folder)rig.mk

# A track may be lost at the end of one chunk and missed in the next, so each reads the one before.
outdoor.lately = $(patsubst %,work/pose/%.tsv,$(sort $1 $(plan.from.$1)))
define outdoor.skinned
work/pose/$1.ply: $(rig.files) $(outdoor.lately)
	cat $(outdoor.lately) | $$(call plan.tool,pc-skin) $(rig.skin) \
		--frames $(plan.frames.$1) $(plan.way.$1) --stop-when-lost --output $$@
endef
$(call plan.rules,pose,outdoor.skinned)

# Surface: it refines the pose stage's poses if that runs, and otherwise tracks the pose as well. The
# origin's chunk also corrects the cameras' aim, for the stages after it.
surface.stage := surface
surface.outputs := ply tsv
surface.runs-on := yes
surface.needs := $(rig.files)
surface.reads = $(pose.footage-needs) $(if $(call plan.runs,pose),work/pose/$1.tsv)
surface.command = $(call plan.tool,pc-surface,surface,$2) $(pose.footage) $(rig.skin) \
	$(if $(call plan.runs,pose),--poses work/pose) $(if $(plan.template),,--guessed) --frames $1
surface.repair-needs = $(pose.repair-needs)
surface.repair = $(pose.repair) $(plan.repair-mesh.$1:%=--start-mesh %)
surface.origin-file := work/surface/$(plan.origin-chunk).txt
surface.origin-option := --cameras-out
$(call track.rules,surface)

ifneq ($(call plan.runs,surface),)
plan.aimed := $(surface.origin-file)
endif

refine.input := work/surface
refine.needs := work/surface/%.ply
include $(plan.folder)refine.mk
include $(plan.folder)result.mk
include $(plan.folder)motion.mk
include $(plan.folder)exports.mk

# No joints are written past the place where the meshes show the track to be lost.
$(JOINTS) $(motion.poses) motion.bvh: | $(plan.chunks:%=$(motion.input)/%.ply)

# A run that stops before the pose has no result but the files of its stages.
ifeq ($(call plan.runs,mesh),)
result: $(rig.hull) $(pose.early) $(if $(call plan.runs,rig),$(rig.files))
endif

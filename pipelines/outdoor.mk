# outdoor: rig, pose, surface (Robertini and others, 2016) and refine.

plan.recipe := outdoor
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)masks.mk

plan.options.pose += $(if $(filter --method=paper,$(plan.options.pose)),--model=overlap)
include $(plan.folder)pose.mk
include $(plan.folder)rig.mk

# A track may be lost at the end of one chunk and missed in the next, so each reads the one before.
define outdoor.skinned
work/pose/$1.ply: $(rig.files) work/pose/$1.tsv $(plan.before.$1:%=work/pose/%.tsv)
	cat $(plan.before.$1:%=work/pose/%.tsv) work/pose/$1.tsv | $$(call plan.tool,pc-skin) $(rig.skin) \
		--frames $(plan.frames.$1) --stop-when-lost --output $$@
endef
$(call plan.rules,pose,outdoor.skinned)

# Surface: it refines the pose stage's poses if that runs, and otherwise tracks the pose as well.
outdoor.poses = $(if $(call plan.runs,pose),work/pose/$1.tsv)
# The first chunk also corrects the cameras' aim, for the stages after it.
outdoor.cameras = $(if $(plan.before.$1),,work/surface/$1.txt)
define outdoor.surface
work/surface/$1.ply work/surface/$1.tsv work/surface/$1.state $(call outdoor.cameras,$1) &: \
		work/plan/surface.settings $(rig.files) $(call pose.footage-needs,$1) \
		$(call outdoor.poses,$1) $(plan.before.$1:%=work/surface/%.state) | work/surface
	$$(call plan.tool,pc-surface,surface,$(plan.count.$1)) $$(call pose.footage,$1) $(rig.skin) \
		--frames $(plan.frames.$1) $(addprefix --poses ,$(call outdoor.poses,$1)) \
		$(plan.before.$1:%=--resume work/surface/%.state) --save work/surface/$1.state \
		$(if $(plan.template),,--guessed) $(addprefix --cameras-out ,$(call outdoor.cameras,$1)) \
		--poses-out work/surface/$1.tsv --output work/surface/$1.ply
endef
$(call plan.rules,surface,outdoor.surface)

ifneq ($(call plan.runs,surface),)
plan.aimed := $(call outdoor.cameras,$(firstword $(plan.chunks)))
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

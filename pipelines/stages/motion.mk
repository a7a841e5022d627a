# joints.tsv, from the last stage that runs and has added itself to `poses`. A user's rule can depend
# on $(JOINTS).

JOINTS := joints.tsv
motion.stage := $(lastword $(call runs,$(poses)))
motion.folder := work/$(call repaired.stage,$(motion.stage))
motion.poses := work/motion.tsv

motion.when = $(motion.stage)
motion.options := $(call options,pc-motion,METHOD=method $(playback) STEADYING=steadying PLANT_FEET=plant-feet)
motion.results := $(JOINTS)

# No joints are written past the place where the stage's meshes show the track to be lost.
# The plan's rate spares the tool opening the videos.
motion.command = pc-motion $(motion.options) $(if $(setting.FPS),,$(rate)) $(take) --body $(body.file) \
    --input $(motion.folder) $(repaired.held:%=--hold %)
motion.inputs := $(body.file) work/plan/frames $(chunks:%=$(motion.folder)/%.tsv) $(repaired.held) \
    | $(if $(filter $(motion.stage),$(meshes)),$(chunks:%=work/$(motion.stage)/%.ply))

motion = $(motion.command) --joints $(JOINTS) --output $(motion.poses)
$(JOINTS) $(motion.poses) &: $$(call stamp,motion) $(motion.inputs)
	$(motion) $(machine)

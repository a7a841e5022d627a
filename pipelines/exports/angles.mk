# angles.mot, angles.csv and gait.csv: joint angles, foot contacts and the centre of mass.

angles.needs := motion
angles.on-request := yes
angles.options := $(call options,pc-angles,$(playback) CUTOFF=cutoff)
angles.results := angles.mot angles.csv gait.csv

angles = pc-angles $(angles.options) $(take) $(exports.poses) $(exports.tracks) \
    --csv angles.csv --gait gait.csv --output angles.mot
angles.per-actor = $(angles)
$(angles.results) &: $(exports.inputs) $$(call stamp,angles)
	$(angles) $(machine)

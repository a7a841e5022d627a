# opensim/: virtual markers, with the files and the script that fit an OpenSim model to them.

opensim.needs := motion
opensim.on-request := yes
opensim.options := $(call options,pc-markers,$(playback) CUTOFF=cutoff)
opensim.results := $(addprefix opensim/,markers.trc static.trc markerset.xml scale.xml ik.xml run.py)

opensim = pc-markers $(opensim.options) $(take) $(exports.poses) $(exports.tracks) --opensim opensim
opensim.per-actor = $(opensim)
$(opensim.results) &: $(exports.inputs) $$(call stamp,opensim)
	$(opensim) $(machine)

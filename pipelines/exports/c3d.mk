# motion.c3d: virtual markers on every actor.

c3d.needs := motion
c3d.on-request := yes
c3d.options := $(call options,pc-markers,$(playback) CUTOFF=cutoff)
c3d.results := motion.c3d

c3d = pc-markers $(c3d.options) $(take) $(exports.poses) $(exports.tracks) --output $@
c3d.per-actor = $(c3d)
motion.c3d: $(exports.inputs) $$(call stamp,c3d)
	$(c3d) $(machine)

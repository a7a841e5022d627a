# motion.trc: the joints as markers.

trc.needs := motion
trc.on-request := yes
trc.options := $(call options,pc-export,$(playback))
trc.results := motion.trc

trc = pc-export $(trc.options) $(take) $(exports.poses) --output $@
trc.per-actor = $(trc)
motion.trc: $(exports.inputs) $$(call stamp,trc)
	$(trc) $(machine)

# sync: the delays of calibrated cameras, as SYNC asks. It also runs for a take without offsets.txt, if the
# recipe sets sync.unasked or a board has just given the calibration. Videos of one length have most likely
# been cut to match, so only their sound is tried.

sync.asked := $(filter-out given,$(setting.SYNC))
sync.is-open := $(and $(call has,video),$(call not,$(setting.SYNC)),$(provided.sound)$(call not,$(call has,offsets.txt)))
sync.when ?= $(if $(call uses,locate),,$(or $(sync.asked),$(and $(sync.is-open), \
    $(if $(call uses,lenses),$(call has,uneven),$(sync.unasked)))))
sync.provides := offsets.txt
sync.reads := calibration.txt video images masks offsets.txt
sync.files := work/sync/offsets.txt

sync.source := $(or $(sync.asked),$(if $(call has,uneven),auto,sound))
sync = pc-sync $(take) --by $(sync.source) $(if $(sync.asked),,--if-possible) --output $@
$(sync.files): work/plan/sync.parts $$(call stamp,sync)
	$(sync) $(machine)

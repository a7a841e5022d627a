# sync: the cameras' delays, as SYNC asks. Unasked, it listens to the videos of a take that has no
# offsets.txt, if that is being calibrated or the recipe sets sync.unasked.

sync.asked := $(filter-out given,$(setting.SYNC))
sync.when ?= $(or $(sync.asked),$(and $(call has,video),$(call not,$(setting.SYNC)$(call has,offsets.txt)), \
    $(sync.unasked)$(call uses,lenses)))
sync.provides := offsets.txt
sync.reads := video images masks offsets.txt $(if $(call uses,lenses),lenses.txt)
sync.files := work/sync/offsets.txt

sync = pc-sync $(if $(call uses,lenses),$(lenses.take),$(take)) \
    $(if $(sync.asked),--by $(sync.asked),--by sound --if-possible) --output $@
$(sync.files): work/plan/sync.parts $$(call stamp,sync)
	$(sync) $(machine)

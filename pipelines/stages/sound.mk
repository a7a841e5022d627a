# sound: the delays of cameras that are still to be calibrated, as far as their sound tells.

sound.when ?= $(and $(call uses,lenses),$(call has,video),$(or $(filter auto sound,$(setting.SYNC)), \
    $(call not,$(setting.SYNC)$(call has,offsets.txt))))
sound.provides := offsets.txt
sound.reads := lenses.txt video
sound.files := work/sound/offsets.txt

sound = pc-sync $(lenses.take) --by sound $(if $(filter sound,$(setting.SYNC)),,--if-possible) --output $@
$(sound.files): work/plan/sound.parts $$(call stamp,sound)
	$(sound) $(machine)

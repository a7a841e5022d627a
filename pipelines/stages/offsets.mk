# offsets.txt, if the run has found or refined the cameras' delays.

offsets.source := $(if $(call runs,cameras),work/cameras/offsets.txt,$(lastword \
    $(foreach name,sync locate,$(if $(filter offsets.txt,$(provided.$(name))),work/$(name)/offsets.txt))))

offsets.when = $(and $(calibration.is-due),$(offsets.source))
offsets.results := offsets.txt

offsets = cp $(offsets.source) $@.part && mv $@.part $@
offsets.txt: $(offsets.source) $$(call stamp,offsets)
	@$(offsets)

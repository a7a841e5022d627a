# offsets.txt, if the run has found or refined the cameras' delays.

offsets.source := $(if $(call runs,cameras),work/cameras/offsets.txt,$(lastword \
    $(foreach name,sound locate sync,$(if $(filter offsets.txt,$(provided.$(name))),work/$(name)/offsets.txt))))
offsets.when = $(call is-due,offsets.txt,$(offsets.source))
offsets.results := offsets.txt

offsets = $(call deliver,$(offsets.source))
offsets.txt: $(offsets.source) $$(call stamp,offsets)
	@$(offsets)

$(if $(and $(offsets.source),$(filter offsets.txt,$(kept))),$(call warn,the result's folder has an offsets.txt of \
    yours, which is left as it is; that of this run is $(offsets.source) there))

# plates: the empty stage, from the take's plates/, or else estimated from its video.

plates.when ?= $(and $(call has,pictures),$(call not,$(call has,masks)),$(call has,plates)$(plates.estimated))
plates.reads := plates pictures
plates.files := work/plates/plates.tif

plates = pc-plate $(take) --output $@
work/plates/plates.tif: work/plan/plates work/plan/cameras $$(call stamp,plates)
	$(plates) $(machine)

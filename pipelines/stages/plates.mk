# plates: the empty stage, from the take's plates/, or else estimated from its video, away from the
# people if the network finds them.

plates.when ?= $(and $(call has,pictures),$(call not,$(call has,masks)$(moving)),$(call has,plates)$(plates.estimated))
plates.reads := plates pictures
plates.files := work/plates/plates.tif

plates.soft = $(if $(detect.masks),$(sort $(foreach name,$(chunks),$(call detect.soft,$(name)))))
plates = pc-plate $(take) $(if $(detect.masks),--soft-masks work/detect --frames $(frames)) --output $@
work/plates/plates.tif: work/plan/plates work/plan/cameras $$(plates.soft) $$(call stamp,plates)
	$(plates) $(machine)

$(if $(and $(moving),$(call has,plates),$(call not,$(call has,masks))),$(call warn,/plates: they are of no use \
    with cameras that move, and are left out))

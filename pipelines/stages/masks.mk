# masks: the take's own, or its pictures segmented against the plates, with the network's soft masks if
# the recipe sets detect.masks.

masks.when ?= $(call has,masks)$(call uses,plates)
masks.files := $(chunks:%=work/masks/%.tif)
masks.segmenting := $(call options,pc-segment,THRESHOLD=threshold SHADOW=shadow)$(if $(filter close-up,$(traits)), --close-up)

# For later stages: the option for the masks, and a chunk's file of them, if there are any.
masks.option = $(if $(call uses,masks),--masks work/masks)
masks.chunk = $(if $(call uses,masks),work/masks/$1.tif)

masks.waits = $(if $(filter hull,$(stages)),$(call paced-by,hull))

ifneq ($(call has,masks),)
masks.reads = $(call uses,masks)
masks = pc-frames $(take) --masks --crop --frames $(frames.$*) --output $@
work/masks/%.tif: work/plan/masks/% work/plan/cameras $$(call stamp,masks) | $$(masks.waits)
	$(progress) $(masks) $(watch.faults) $(machine)
else
watchers += masks
masks.options := $(masks.segmenting)
masks = pc-segment $(masks.options) $(take) --plates work/plates/plates.tif \
    $(if $(detect.masks),--soft-masks work/detect) --frames $(frames.$*) --output $@
work/masks/%.tif: work/plates/plates.tif work/plan/pictures/% work/plan/calibration $$(call stamp,masks) \
    | $$(masks.waits)
	$(progress) $(masks) $(call watch,masks) $(machine)
endif

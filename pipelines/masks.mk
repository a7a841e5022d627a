# The masks stage: the take's own, or its pictures against the empty stage. A recipe may set
# $(call masks.after,CHUNK) to what should be made first.

define masks.given
work/masks/$1.tif: work/plan/masks.settings work/plan/masks/$1 work/plan/cameras \
		| work/masks $(call masks.after,$1)
	$$(call plan.tool,pc-frames,masks,$(plan.count.$1)) $$(plan.take) --masks --crop \
		--frames $(plan.frames.$1) --output $$@
endef

work/plates/plates.tif: work/plan/plates.settings work/plan/plates work/plan/cameras | work/plates
	$(call plan.tool,pc-plate,plates) $(plan.take) --output $@

define masks.segmented
work/masks/$1.tif: work/plan/masks.settings work/plan/pictures/$1 work/plan/calibration \
		work/plates/plates.tif | work/masks $(call masks.after,$1)
	$$(call plan.tool,pc-segment,masks,$(plan.count.$1)) $$(plan.take) \
		--plates work/plates/plates.tif --frames $(plan.frames.$1) --output $$@
endef
$(call plan.rules,masks,$(if $(call plan.holds,masks),masks.given,masks.segmented))

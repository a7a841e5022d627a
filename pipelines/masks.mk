# The masks stage, for a take that has its own. A recipe may set $(call masks.after,CHUNK) to what
# should be made first.

define masks.chunk
work/masks/$1.tif: work/plan/masks.settings work/plan/masks/$1 work/plan/cameras \
		| work/masks $(call masks.after,$1)
	$$(call plan.tool,pc-frames,masks,$(plan.count.$1)) $$(plan.take) --masks --crop \
		--frames $(plan.frames.$1) --output $$@
endef
$(if $(call plan.holds,masks),$(call plan.rules,masks,masks.chunk))

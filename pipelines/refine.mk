# The refine stage. The recipe sets:
#   refine.input         the folder of coarse meshes
#   refine.needs         what a chunk of them depends on, with % for the chunk
#   refine.with-masks    not empty if work/masks has silhouettes

# pc-refine colours the surface in the first frame, unless REFERENCE names another.
ifneq ($(call plan.runs,colour),)
refine.reference := work/colour/reference.ply
refine.levels := $(patsubst --subdivide=%,%,$(filter --subdivide=%,$(plan.options.refine)))
$(refine.reference): work/plan/colour.settings work/plan/calibration \
		$(subst %,$(plan.reference-chunk),$(refine.needs) work/plan/pictures/%) | work/colour
	$(call plan.tool,pc-subdivide) --input $(refine.input) --frames $(plan.reference) \
		--levels $(or $(refine.levels),0) --output work/colour/bare.ply
	$(call plan.tool,pc-colour,colour) $(plan.take) --input work/colour/bare.ply --output $@
else
refine.reference :=
endif

define refine.chunk
work/refine/$1.ply work/refine/$1.state &: work/plan/refine.settings work/plan/calibration \
		$(subst %,$1,$(refine.needs) work/plan/pictures/%) $(refine.reference) \
		$(if $(call plan.holds,region),work/plan/region) \
		$(plan.before.$1:%=work/refine/%.state) | work/refine
	$$(call plan.tool,pc-refine,refine,$(plan.count.$1)) $$(plan.take) --input $(refine.input) \
		--frames $(plan.frames.$1) $(refine.reference:%=--reference %) \
		$(if $(call plan.holds,region),--region work/take/region.txt) \
		$(if $(refine.with-masks),--masks work/masks/$1.tif) \
		$(plan.before.$1:%=--resume work/refine/%.state) --save work/refine/$1.state \
		--output work/refine/$1.ply
endef
$(call plan.rules,refine,refine.chunk)

# The refine stage. The recipe sets:
#   refine.input         the folder of coarse meshes
#   refine.needs         what a chunk of them depends on, with % for the chunk

refine.paper := $(filter --method=paper,$(plan.options.refine))

# The reference colours. The default method wants them on the coarse vertices alone.
ifneq ($(call plan.runs,colour),)
refine.reference := work/colour/reference.ply
refine.levels := $(patsubst --subdivide=%,%,$(filter --subdivide=%,$(plan.options.refine)))
$(refine.reference): work/plan/colour.settings $(plan.aimed-needs) \
		$(subst %,$(plan.reference-chunk),$(refine.needs) work/plan/pictures/%) | work/colour
	$(call plan.tool,pc-subdivide) --input $(refine.input) --frames $(plan.reference) \
		--levels $(or $(and $(refine.paper),$(refine.levels)),0) --output work/colour/bare.ply
	$(call plan.tool,pc-colour,colour) $(plan.aimed-take) --input work/colour/bare.ply --output $@
else
refine.reference :=
endif

# $(call refine.reads,CHUNKS) is what those chunks' frames come from.
refine.reads = work/plan/refine.settings $(plan.aimed-needs) $(refine.reference) \
	$(if $(call plan.holds,region),work/plan/region) \
	$(foreach near,$1,$(subst %,$(near),$(refine.needs) work/plan/pictures/% \
		$(if $(call plan.runs,masks),work/masks/%.tif)))

refine.command = $(call plan.tool,pc-refine,refine,$(plan.count.$1)) $(plan.aimed-take) \
	--input $(refine.input) --frames $(plan.frames.$1) $(refine.reference:%=--reference %) \
	$(if $(call plan.holds,region),--region work/take/region.txt) \
	$(if $(call plan.runs,masks),--masks work/masks) --output work/refine/$1.ply

# By default a chunk reads a little of those on either side, and waits for no other's result.
define refine.smoothed
work/refine/$1.ply: $(call refine.reads,$(plan.near.$1)) \
		work/plan/context/$1 | work/refine
	$$(call refine.command,$1) --context $(plan.context.$1)
endef

# The paper's temporal term looks back, so each chunk starts from the state of the one before.
define refine.chained
work/refine/$1.ply work/refine/$1.state &: $(call refine.reads,$1) \
		$(plan.before.$1:%=work/refine/%.state) | work/refine
	$$(call refine.command,$1) $(plan.before.$1:%=--resume work/refine/%.state) \
		--save work/refine/$1.state
endef
$(call plan.rules,refine,$(if $(refine.paper),refine.chained,refine.smoothed))

# The rig stage: a coloured template and its bindings. $(rig.skin) is the options that name them,
# and $(rig.files) the files.

rig.template := work/rig/template.ply
rig.bindings := work/rig/bindings.tsv
rig.files := $(pose.body) $(rig.template) $(rig.bindings)
rig.skin := --body $(pose.body) --template $(rig.template) --bindings $(rig.bindings)

# Its two tools share the stage's options out.
rig.moulding := $(filter --edge=%,$(plan.options.rig))
plan.options.binding := $(filter-out $(rig.moulding),$(plan.options.rig))

rig.needs := work/plan/rig.settings $(pose.body) $(pose.first-needs)
rig.command = $(call plan.tool,pc-rig,binding) $(pose.first) --body $(pose.body) \
	--bindings $(rig.bindings)

work/rig/masks.tif: work/plan/first-masks work/plan/cameras
	@mkdir -p $(@D)
	$(call plan.tool,pc-frames) $(plan.take) --masks --crop --frames $(plan.origin) --output $@

rig.hull := $(if $(call plan.runs,hull),work/hull/$(plan.origin-chunk).ply)

ifneq ($(rig.hull),)
$(rig.hull): work/plan/hull.settings work/plan/calibration $(pose.first-masks) | work/hull
	$(call plan.tool,pc-hull,hull) $(plan.cameras) --input $(pose.first-masks) \
		--frames $(plan.origin) --output $@
endif

ifneq ($(plan.template),)
$(rig.template) $(rig.bindings) &: $(rig.needs) work/plan/template \
		$(if $(call plan.holds,rigidity),work/plan/rigidity) | work/rig
	$(rig.command) --template work/take/$(plan.template) \
		$(if $(call plan.holds,rigidity),--rigidity work/take/rigidity.txt) --output $(rig.template)
else
work/rig/bare.ply: $(rig.needs) $(rig.hull) | work/rig
	$(call plan.tool,pc-mould) $(rig.moulding) $(plan.cameras) --input $(pose.body) \
		$(rig.hull:%=--hull %) --output $@

work/rig/moulded.ply $(rig.bindings) &: work/rig/bare.ply
	$(rig.command) --template $< --trust-template --output work/rig/moulded.ply

$(rig.template): work/rig/moulded.ply $(rig.bindings) \
		$(foreach chunk,$(plan.opening-chunks),$(call pose.footage-needs,$(chunk)))
	$(call plan.tool,pc-surface) $(pose.footage) \
		--body $(pose.body) --template $< --bindings $(rig.bindings) --frames $(plan.opening) \
		--reshape --output $@
endif

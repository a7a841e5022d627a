# rig: a coloured template, bound to the skeleton. Without one from the take, a template is generated
# from the body and the outlines, and fitted to the key frames; or without those, to the first frames.

rig.template := work/rig/template.ply
rig.bindings := work/rig/bindings.tsv
rig.options := $(call options,pc-rig,TRUST_TEMPLATE=trust-template)$(paper:%= --method=%)
rig.generating-options := $(call options,pc-mould,EDGE=edge)$(paper:%= --method=%)
rig.reads := pictures $(call has,rigidity.txt)
rig.files := $(rig.template) $(rig.bindings)

# For later stages: the options that name the skinned template.
rig.skin := --body $(body.file) --template $(rig.template) --bindings $(rig.bindings)

rig.first-masks = pc-frames $(take) --masks --crop --frames $(origin) --output $@
work/rig/masks.tif: work/plan/first-masks work/plan/cameras $$(call stamp,rig.first-masks) | work/rig
	$(rig.first-masks) $(machine)

rig.bind = pc-rig $(rig.options) $(origin.footage) --body $(body.file) --bindings $(rig.bindings)

ifneq ($(take.template),)
rig = $(rig.bind) --template work/take/$(take.template) \
    $(if $(call has,rigidity.txt),--rigidity work/take/rigidity.txt) --output $(rig.template)
$(rig.template) $(rig.bindings) &: $(body.file) $(origin.inputs) work/plan/template \
    $(if $(call has,rigidity.txt),work/plan/rigidity) $$(call stamp,rig)
	$(rig) $(machine)
else
rig.hull := $(and $(call uses,hull),$(hull.is-needed),$(hull.files))
rig.found := $(if $(rig.hull)$(call uses,keyframes),,$(if $(call uses,detect)$(people.found),work/rig/found.tif))
rig.carved := $(if $(rig.hull),,$(keyframes.masks))

# With no hull, the network gives the origin's masks. They may miss an actor, so only pc-mould has them.
rig.detect = $(detect.command) --frames $(origin) --masks-out $@ --output /dev/null
work/rig/soft.tif: $(origin.inputs) $$(call stamp,rig.detect) | work/rig
	$(rig.detect) $(machine)

rig.segment = pc-segment $(take) $(paths.option) --soft-masks work/rig/soft.tif --frames $(origin) --output $@
work/rig/found.tif: work/rig/soft.tif $$(call stamp,rig.segment)
	$(rig.segment) $(machine)

# A template is best bound while it is made, with its limbs apart.
rig.weights := $(if $(paper),,work/rig/bare.tsv)
rig.generate = pc-mould $(rig.generating-options) $(refined.cameras) --input $(body.file) $(rig.hull:%=--hull %) \
    $(rig.found:%=--masks %) $(if $(rig.carved),--masks $(rig.carved) --poses $(keyframes.poses)) \
    $(if $(keypoints.file),--tracks work/people/tracks.tsv) $(if $(moving),,--frame $(origin)) \
    $(rig.weights:%=--bindings %) --output work/rig/bare.ply
work/rig/bare.ply $(rig.weights) &: $(body.file) $(refined.inputs) $(rig.hull) $(rig.found) \
    $(if $(rig.carved),$(keyframes.inputs)) $(keypoints.file) $$(call stamp,rig.generate) | work/rig
	$(rig.generate) $(machine)

rig = $(rig.bind) --template work/rig/bare.ply $(rig.weights:%=--weights %) --trust-template \
    --output work/rig/moulded.ply
work/rig/moulded.ply $(rig.bindings) &: work/rig/bare.ply $(rig.weights) $(origin.inputs) $$(call stamp,rig)
	$(rig) $(machine)

ifneq ($(call uses,keyframes),)
rig.improve = pc-shape $(keyframes.footage) $(keyframes.masks:%=--masks %) --poses $(keyframes.poses) \
    --frame $(origin) --body $(body.file) --template work/rig/moulded.ply --bindings $(rig.bindings) --output $@
$(rig.template): work/rig/moulded.ply $(rig.bindings) $(keyframes.inputs) $$(call stamp,rig.improve)
	$(rig.improve) $(machine)
else
rig.improve = pc-surface $(refined.take) $(refined.clock) $(masks.option) $(keypoints.option) \
    --body $(body.file) --template work/rig/moulded.ply --bindings $(rig.bindings) \
    $(rate) --frames $(opening) --reshape --output $@
$(rig.template): work/rig/moulded.ply $(rig.bindings) $(keypoints.file) $(opening.chunks:%=work/plan/pictures/%) \
    $(foreach name,$(opening.chunks),$(call masks.chunk,$(name))) $$(call stamp,rig.improve)
	$(rig.improve) $(machine)
endif

$(if $(call has,rigidity.txt),$(call refuse-take,/rigidity.txt: it is for the vertices of a template, \
    and the take has none))
endif

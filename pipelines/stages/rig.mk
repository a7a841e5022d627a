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
rig.hull := $(if $(call uses,hull),$(hull.files))
rig.found := $(if $(rig.hull),,$(if $(call uses,detect)$(people.found),work/rig/found.tif))
rig.carved := $(if $(call uses,masks),$(keyframes.masks),$(if $(rig.hull),,$(keyframes.masks)))

# With no hull, the network gives the origin's masks. They may miss an actor, so only pc-mould has them.
rig.detect = $(detect.command) --frames $(origin) --masks-out $@ --output /dev/null
work/rig/soft.tif: $(origin.inputs) $$(call stamp,rig.detect) | work/rig
	$(rig.detect) $(machine)

rig.segment = pc-segment $(take) $(paths.option) --soft-masks work/rig/soft.tif --frames $(origin) --output $@
work/rig/found.tif: work/rig/soft.tif $$(call stamp,rig.segment)
	$(rig.segment) $(machine)

# The paper's template is made of spheres, from the origin's outlines.
rig.mould = pc-mould $(rig.generating-options) $(refined.cameras) --input $(body.file)
rig.outlines = $(rig.hull:%=--hull %) $(rig.found:%=--masks %)
ifdef paper
rig.generate = $(rig.mould) $(rig.outlines) --output $@
work/rig/bare.ply: $(body.file) $(refined.inputs) $(rig.hull) $(rig.found) $$(call stamp,rig.generate) | work/rig
	$(rig.generate) $(machine)
else
# A stored repair may have been made from such a one, which is then kept.
rig.spheres = $(rig.mould) --method=paper $(rig.outlines) --output $@
work/rig/spheres.ply: $(body.file) $(refined.inputs) $(rig.hull) $(rig.found) $$(call stamp,rig.spheres) | work/rig
	$(rig.spheres) $(machine)

# A template is best bound while it is made, with its limbs apart. The files keep their dates unless they
# change, so that a new repair has nothing before it tracked anew. The + has `make -q` look at those dates.
rig.weights := work/rig/bare.tsv
rig.region := work/rig/region.txt
rig.moulded := work/rig/bare.ply $(rig.weights) $(rig.region)
rig.generate = $(rig.mould) $(if $(rig.carved),--masks $(rig.carved) --poses $(keyframes.poses),$(rig.outlines)) \
    $(if $(keypoints.file),--tracks work/people/tracks.tsv) $(if $(moving),,--frame $(origin)) \
    $(if $(remeshed.chunk),--repair $(repair.mesh.$(remeshed.chunk)) --alternative work/rig/spheres.ply) \
    --bindings $(rig.weights).new --region $(rig.region).new --output work/rig/bare.ply.new
work/rig/done: $(body.file) $(refined.inputs) $(if $(rig.carved),$(keyframes.inputs),$(rig.hull) $(rig.found)) \
    $(keypoints.file) $(if $(remeshed.chunk),work/rig/spheres.ply work/plan/course/$(remeshed.chunk)) \
    $$(call stamp,rig.generate,work/rig/bare.ply) $(call if-missing,$(rig.moulded)) | work/rig
	$(rig.generate) $(machine)
	@$(call renew,$(rig.moulded)) && : > $@
$(rig.moulded): work/rig/done
	+@:
endif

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

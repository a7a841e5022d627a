# body: the skeleton is scaled to the joints, or else to the people's tracks, and then gets its girth and
# colours from the origin.

body.template := $(if $(joints.file),$(take.template))
body.scaling-options := $(call options,pc-body,TRUST_SIDES=trust-sides)
body.reads := pictures $(if $(start),start) $(call has,skeleton.txt first-masks) $(if $(body.template),template)
body.file := work/body/body.txt
body.files := work/body/sized.txt $(body.file)

# For later stages too: the options for the origin's footage, which alone may have masks, and its files.
origin.masks := $(if $(call has,first-masks),work/rig/masks.tif,$(call masks.chunk,$(origin.chunk)))
origin.footage = $(refined.take) $(origin.masks:%=--masks %) --frames $(origin)
origin.inputs := $(refined.inputs) work/plan/pictures/$(origin.chunk) $(origin.masks)

body.source := $(if $(joints.file),--joints $(joints.file),--tracks work/people/tracks.tsv --frame $(origin))
body.scale = pc-body $(body.scaling-options) $(refined.cameras) $(body.source) \
    $(if $(call has,skeleton.txt),--skeleton work/take/skeleton.txt) $(body.template:%=--template work/take/%) --output $@
work/body/sized.txt: $(if $(joints.file),$(joints.input),work/people/tracks.tsv) $(refined.inputs) \
    $(if $(call has,skeleton.txt),work/plan/skeleton) $(if $(body.template),work/plan/template) \
    $$(call stamp,body.scale)
	$(body.scale) $(machine)

body = pc-girth $(origin.footage) $(if $(body.template),--keep-shape) \
    --input work/body/sized.txt --output $@
$(body.file): work/body/sized.txt $(origin.inputs) $$(call stamp,body)
	$(body) $(machine)

# The pose that a repaired chunk starts in: from the repair's joints, its clicks, or else its mesh.
body.triangulate = pc-joints $(refined.take) --input $(repair.clicks.$*) $(if $(moving),--frames $(repair.$*)) --output $@
work/body/%.joints: work/plan/course/% $(refined.inputs) $$(call stamp,body.triangulate) | work/body
	$(body.triangulate) $(machine)

body.clicked = $(if $(repair.clicks.$*),work/body/$*.joints)
body.repaired = $(or $(repair.joints.$*),$(body.clicked))
body.repose = pc-repose --frame $(repair.$*) --output $@ \
    $(if $(body.repaired),--body $(body.file) --joints $(body.repaired),$(rig.skin) --mesh $(repair.mesh.$*))
body.repose-inputs = $(if $(body.repaired),$(body.clicked),$(rig.files))
work/body/%.start: work/plan/course/% $(body.file) $$(body.repose-inputs) $$(call stamp,body.repose)
	$(body.repose) $(repaired.track:%=--track % --only-if-partial) $(machine)

# Named, so that make keeps them.
body.repairs-made := $(foreach name,$(chunks),$(if $(repair.$(name)),work/body/$(name).start) \
    $(if $(repair.clicks.$(name)),work/body/$(name).joints))
$(body.repairs-made):

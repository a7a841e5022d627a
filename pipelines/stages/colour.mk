# colour: the reference frame's vertex colours, for a refinement that matches them.

colour.when ?= $(and $(call has,pictures),$(if $(paper),$(setting.REFERENCE),$(call positive,$(setting.SLIDING))))
colour.options := $(call options,pc-colour,METHOD=method SIGMA=sigma)
colour.reads := pictures
colour.traits := reference-in-run
colour.files := work/colour/reference.ply

# The default method wants the colours on the coarse vertices alone.
colour.subdivide = pc-subdivide --input $(coarse.folder) --frames $(reference) \
    --levels $(or $(and $(paper),$(setting.SUBDIVIDE)),0) --output $@
work/colour/bare.ply: $$(call coarse.chunk,$(reference.chunk)) $$(call stamp,colour.subdivide) | work/colour
	$(colour.subdivide) $(machine)

colour = pc-colour $(colour.options) $(corrected.take) --input work/colour/bare.ply --output $@
work/colour/reference.ply: work/colour/bare.ply work/plan/pictures/$(reference.chunk) $(corrected.inputs) \
    $$(call stamp,colour)
	$(colour) $(machine)

$(call only-for,paper,SIGMA)

# refine: fine detail, by displacing the coarse meshes along their normals.

# The coarse meshes, and a chunk's file of them: the last stage's so far, unless the recipe names others.
coarse.folder := $(or $(coarse.folder),work/$(lastword $(call uses,$(meshes))))
coarse.chunk ?= $(coarse.nearby)/$1.ply
coarse.nearby = work/$(call repaired.stage,$(coarse.folder:work/%=%),$(or $(near.$*),none))

meshes += refine
watchers += refine
refine.when ?= $(call has,pictures)
refine.options := $(call options,pc-refine,METHOD=method SUBDIVIDE=subdivide \
    RANGE=range DETAIL_STIFFNESS=stiffness SHADING=shading SLIDING=sliding SMOOTHING=smoothing \
    SIGMA=sigma SMOOTHNESS=smoothness SMOOTHING_EDGES=smoothing-edges STEADINESS=steadiness DEPTH=depth \
    FUSE=fuse COLOUR_LIMIT=colour-limit PIXEL_LIMIT=pixel-limit REACH=reach OFFSET=offset)
refine.reads += pictures $(call has,region.txt)
refine.files := $(chunks:%=work/refine/%.ply)

refine.reference := $(if $(call uses,colour),work/colour/reference.ply)
refine.region := $(if $(call has,region.txt),work/take/region.txt,$(rig.region))
refine.inputs = $(corrected.inputs) $(refine.reference) $(if $(call has,region.txt),work/plan/region,$(rig.region)) \
    $(foreach name,$1,$(call coarse.chunk,$(name)) work/plan/pictures/$(name) $(call masks.chunk,$(name)))
refine.command = pc-refine $(refine.options) $(corrected.take) $(refined.clock) --input $(coarse.nearby) \
    --frames $(frames.$*) $(refine.reference:%=--reference %) $(refine.region:%=--region %) \
    $(masks.option) --output work/refine/$*.ply

ifndef paper
# A chunk reads a little of those on either side, and waits for no other's result.
refine = $(refine.command) --context $(context.$*)
work/refine/%.ply: $$(call refine.inputs,$$(near.$$*)) $$(call stamp,refine)
	$(progress) $(refine) $(call watch,refine) $(machine)
else
# The paper's temporal term looks back, so each chunk resumes from the one before.
refine.files += $(chunks:%=work/refine/%.state)
refine.state = $(before.$*:%=work/refine/%.state)
refine = $(refine.command) $(refine.state:%=--resume %) --save work/refine/$*.state
work/refine/%.ply work/refine/%.state: $$(call refine.inputs,$$*) $$(refine.state) \
    $$(call stamp,refine,work/refine/$$*.ply)
	$(progress) $(refine) $(call watch,refine) $(machine)
endif

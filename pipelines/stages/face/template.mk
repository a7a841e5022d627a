# template: the artist's mesh, registered to the origin's scan. It is an OBJ file, which can hold quads.

start := $(call has,clicks.txt)
template.landmarks := $(and $(start),$(call has,landmarks.txt))
template.options := $(call options,pc-conform,SUBDIVIDE=subdivide)
template.reads := template $(if $(start),start) $(template.landmarks) $(if $(scan.given),scans)
template.files := work/template/template.obj

# For the exports that keep quads.
polygons := $(template.files)

template = pc-conform $(template.options) $(cameras) --template work/take/$(take.template) \
    $(scan.folder:%=--scans %) --frame $(origin) $(start:%=--clicks work/take/%) \
    $(template.landmarks:%=--landmarks work/take/%) --output $@
work/template/template.obj: work/plan/template work/plan/calibration $(call scan.chunk,$(origin.chunk)) \
    $(if $(start),work/plan/start) $(if $(template.landmarks),work/plan/landmarks) $$(call stamp,template)
	$(template) $(machine)

$(if $(and $(call has,pictures),$(take.template)),,$(call lacks,video/ or images/, and template.ply or template.obj))

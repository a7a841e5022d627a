# template: unless the take has one, the origin's hull, carved by the whole run and evenly remeshed. With
# REST=off or the paper's method, or from scans, it is the origin's surface alone.

$(call setting,REST,on|off,shape a template that is made from the whole take and not from its start alone (default on))

template.when ?= $(call not,$(take.template))
template.options := $(call options,pc-remesh,EDGE=edge SPECK=speck)
template.carving-options := $(call options,pc-carve,KEY_FRAMES=key-frames ROUNDING=rounding HOLLOWING=hollowing)
template.files := work/template/template.ply

# For later stages: the template, and what a rule depends on for it.
template.file := $(or $(take.template:%=work/take/%),$(template.files))
template.input := $(if $(take.template),work/plan/template,$(template.files))

template.hull := $(if $(call uses,hull),work/hull/$(origin.chunk).ply)
template.carved := $(and $(template.hull),$(call uses,template),$(call not,$(paper)$(filter off,$(setting.REST))),work/template/carved.ply)
template.remesh := pc-remesh $(template.options) --frames $(origin)

ifeq ($(template.carved),)
template = $(template.remesh) --input $(or $(template.hull),$(scan.folder)) --output $@
work/template/template.ply: $(or $(template.hull),$(call scan.chunk,$(origin.chunk))) $$(call stamp,template)
	$(template) $(machine)
else
template.pictures := $(call has,pictures)
template.reads := $(template.pictures)
template.carve = pc-carve $(template.carving-options) $(filter-out --voxel=%,$(hull.options)) \
    $(if $(template.pictures),$(take),$(cameras) $(faults.option)) --input work/hull --masks work/masks \
    $(rate) --frames $(frames) --origin $(origin) --output $@
$(template.carved): $(hull.files) $(if $(template.pictures),$(chunks:%=work/plan/pictures/%)) \
    $$(call stamp,template.carve) | work/template
	$(progress) $(template.carve) $(machine)

# A corrected mesh belongs to the triangles that it was made from, which may be those of REST=off.
template = $(template.remesh) --adaptive --input $(template.carved) --output $(template.files).new \
    $(if $(remeshed.chunk),--repair $(repair.mesh.$(remeshed.chunk)) --alternative $(template.hull))

# A new repair cuts a chunk of hulls, and so all this is made again. The template keeps its date unless it
# changes, and the frames before the repair are not tracked anew. The + has `make -q` look at that date too.
work/template/done: $(template.carved) $(remeshed.chunk:%=work/plan/course/%) \
    $$(call stamp,template,$(template.files)) $(call if-missing,$(template.files))
	$(template) $(machine)
	@$(call renew,$(template.files)) && : > $@
$(template.files): work/template/done
	+@:
endif

# template: the origin's hull or scan, evenly remeshed, unless the take has a template.

template.when ?= $(call not,$(take.template))
template.options := $(call options,pc-remesh,EDGE=edge SPECK=speck)
template.files := work/template/template.ply

# For later stages: the template, and what a rule depends on for it.
template.file := $(or $(take.template:%=work/take/%),$(template.files))
template.input := $(if $(take.template),work/plan/template,$(template.files))

template.hull := $(if $(call uses,hull),work/hull/$(origin.chunk).ply)
template = pc-remesh $(template.options) --frames $(origin) --input $(or $(template.hull),$(scan.folder)) --output $@
work/template/template.ply: $(or $(template.hull),$(call scan.chunk,$(origin.chunk))) $$(call stamp,template)
	$(template) $(machine)

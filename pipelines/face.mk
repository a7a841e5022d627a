# face: scan, template and track (Klaudiny and Hilton, 2011), and the head's motion.

plan.recipe := face
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)track.mk
include $(plan.folder)masks.mk
include $(plan.folder)scan.mk

face.scans := $(scan.folder:%=--scans %)

# Template: an OBJ file, which can hold quads.
face.template := work/template/template.obj
$(face.template): work/plan/template.settings work/plan/template work/plan/calibration \
		$(call scan.needs,$(plan.origin-chunk)) $(if $(plan.start),work/plan/start) \
		$(if $(call plan.holds,landmarks),work/plan/landmarks) | work/template
	$(call plan.tool,pc-conform,template) $(plan.cameras) --template work/take/$(plan.template) \
		$(face.scans) --frame $(plan.origin) \
		$(plan.start:%=--clicks work/take/%) \
		$(if $(call plan.holds,landmarks),--landmarks work/take/landmarks.txt) --output $@

face.stage := track
face.outputs := ply
face.runs-on := yes
face.needs := work/plan/calibration $(face.template)
face.reads = work/plan/pictures/$1 $(scan.needs)
face.command = $(call plan.tool,pc-patch,track,$2) $(plan.take) --template $(face.template) \
	$(face.scans) --frames $1
face.repair = --start $(plan.repair-mesh.$1)

scout.outputs := ply
scout.needs := work/proxy/cameras.txt $(face.template)
scout.reads = work/proxy/$1.tif $(scan.needs)
scout.command = $(call plan.tool,pc-patch,,$2) $(track.proxy-footage) --template $(face.template) \
	$(face.scans) --frames $1
scout.repair = $(face.repair)
$(call track.proxies,--template,$(face.template),)
$(call track.rules,face)

result.polygons := $(face.template)
include $(plan.folder)result.mk
include $(plan.folder)exports.mk

ifneq ($(call plan.runs,head),)
result: head.tsv

head.tsv: work/plan/head.settings $(result.chunks)
	$(call plan.tool,pc-head,head) --input work/track --output $@
endif

ifneq ($(call plan.runs,stabilised),)
result: work/stabilised.done

work/stabilised.done: work/plan/stabilised.settings $(result.chunks)
	$(call plan.tool,pc-head,stabilised) --input work/track --remove --output work/stabilised.ply
	pc-split --input work/stabilised.ply 'work/stabilised/%06d.ply'
	@rm work/stabilised.ply && $(call result.publish,stabilised) && : > $@
endif

# A run that stops before tracking has no result but the files of its stages.
ifeq ($(call plan.runs,mesh),)
result: $(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif)) \
	$(if $(call plan.runs,scan),$(plan.chunks:%=work/scan/%.ply)) \
	$(if $(call plan.runs,template),$(face.template))
endif

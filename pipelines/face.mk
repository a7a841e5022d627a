# face: scan, template and track (Klaudiny and Hilton, 2011), and the head's motion.

plan.recipe := face
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)masks.mk
include $(plan.folder)scan.mk

face.scans = $(addprefix --scans ,$(call scan.source,$1))

# Template: an OBJ file, which can hold quads.
face.template := work/template/template.obj
$(face.template): work/plan/template.settings work/plan/template work/plan/calibration \
		$(call scan.needs,$(firstword $(plan.chunks))) $(if $(plan.start),work/plan/start) \
		$(if $(call plan.holds,landmarks),work/plan/landmarks) | work/template
	$(call plan.tool,pc-conform,template) $(plan.cameras) --template work/take/$(plan.template) \
		$(call face.scans,$(firstword $(plan.chunks))) --frame $(plan.first) \
		$(plan.start:%=--clicks work/take/%) \
		$(if $(call plan.holds,landmarks),--landmarks work/take/landmarks.txt) --output $@

# Track: each chunk starts from the state that the one before it saved.
define face.track
work/track/$1.ply work/track/$1.state &: work/plan/track.settings work/plan/calibration \
		work/plan/pictures/$1 $(face.template) $(call scan.needs,$1) \
		$(plan.before.$1:%=work/track/%.state) | work/track
	$$(call plan.tool,pc-patch,track,$(plan.count.$1)) $$(plan.take) --template $(face.template) \
		$(call face.scans,$1) --frames $(plan.frames.$1) \
		$(plan.before.$1:%=--resume work/track/%.state) --save work/track/$1.state \
		--output work/track/$1.ply
endef
$(call plan.rules,track,face.track)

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

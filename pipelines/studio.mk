# studio: masks, hull, template, track (Cagniart and others, 2010), fit and refine.

plan.recipe := studio
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk

# Left alone, make starts every chunk of one stage before any of the next. Under perfcap a stage
# keeps at most two chunks ahead of the one it feeds, so that they all work at once. A cluster
# has room for them all.
studio.paced = $(if $(and $(filter command,$(origin plan.machine)),$(if $(plan.engine),,here),$(call plan.runs,$2)), \
	$(foreach chunk,$(plan.before.$(plan.before.$1)),work/$2/$(chunk).ply))

masks.after = $(call studio.paced,$1,hull)
include $(plan.folder)masks.mk

# Targets: a surface for each frame. They are scans, or else carved from the masks. Stereo's scans
# are filled from those hulls.
define studio.hull
work/hull/$1.ply: work/plan/hull.settings work/plan/calibration work/masks/$1.tif \
		| work/hull $(call studio.paced,$1,track)
	$$(call plan.tool,pc-hull,hull,$(plan.count.$1)) $$(plan.cameras) --input work/masks/$1.tif \
		--frames $(plan.frames.$1) --output $$@
endef
$(call plan.rules,hull,studio.hull)

include $(plan.folder)scan.mk
studio.targets = $(or $(scan.source),work/hull/$1.ply)
studio.targets-need = $(or $(scan.needs),work/hull/$1.ply)

# Template: the take's own, or the first hull or scan evenly meshed.
ifneq ($(plan.template),)
studio.template := work/take/$(plan.template)
studio.template-needs := work/plan/template
else
studio.template := work/template/template.ply
studio.template-needs := $(studio.template)
studio.first-hull := $(if $(call plan.runs,hull),work/hull/$(firstword $(plan.chunks)).ply)
$(studio.template): work/plan/template.settings \
		$(or $(studio.first-hull),$(call scan.needs,$(firstword $(plan.chunks)))) | work/template
	$(call plan.tool,pc-remesh,template) --frames $(plan.first) \
		--input $(or $(studio.first-hull),$(call scan.source,$(firstword $(plan.chunks)))) --output $@
endif

# Track: each chunk starts from the state that the one before it saved. Where there is video, hulls
# are coloured on the way in. If pc-colour fails, pc-track runs out of frames and fails too.
# On a cluster they are coloured beforehand, so that no picture is read by the stage that cannot split.
studio.coloured := $(call plan.holds,colours)
studio.piped := $(if $(plan.engine),,$(studio.coloured))
studio.colour = $(call plan.tool,pc-colour) $(plan.take) --input $(call studio.targets,$1) --frames $(plan.frames.$1)
studio.beforehand = $(if $(and $(plan.engine),$(studio.coloured)),work/track/$1.coloured)
define studio.colours
work/track/$1.coloured: $(call studio.targets-need,$1) work/plan/calibration work/plan/pictures/$1 | work/track
	$$(call studio.colour,$1) --output $$@
endef
$(if $(plan.engine),$(call plan.rules,track,studio.colours))

define studio.track
work/track/$1.ply work/track/$1.state &: work/plan/track.settings $(studio.template-needs) \
		$(call studio.targets-need,$1) $(plan.before.$1:%=work/track/%.state) \
		$(if $(studio.coloured),work/plan/pictures/$1) | work/track $(call studio.beforehand,$1)
	$(if $(studio.piped),$$(call studio.colour,$1) |) \
	$$(call plan.tool,pc-track,track,$(plan.count.$1)) --template $(studio.template) \
		--input $(if $(studio.piped),-,$(or $(call studio.beforehand,$1),$(call studio.targets,$1))) \
		--frames $(plan.frames.$1) \
		$(plan.before.$1:%=--resume work/track/%.state) --save work/track/$1.state \
		--output work/track/$1.ply
endef
$(call plan.rules,track,studio.track)

# Fit: it smooths over time, so it reads a little of the chunks on either side.
define studio.fit
work/fit/$1.ply: work/plan/fit.settings work/plan/calibration work/plan/context/$1 \
		$(foreach near,$(plan.before.$1) $1 $(plan.after.$1), \
			work/track/$(near).ply work/masks/$(near).tif) | work/fit
	$$(call plan.tool,pc-fit,fit,$(plan.count.$1)) $$(plan.cameras) --masks work/masks \
		--input work/track --frames $(plan.frames.$1) --context $(plan.context.$1) --output $$@
endef
$(call plan.rules,fit,studio.fit)

refine.input := $(if $(call plan.runs,masks),work/fit,work/track)
refine.needs := $(refine.input)/%.ply
include $(plan.folder)refine.mk
include $(plan.folder)result.mk
include $(plan.folder)exports.mk

# A run that stops before tracking has no result but the files of its stages.
ifeq ($(call plan.runs,mesh),)
result: $(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif)) \
	$(if $(call plan.runs,scan),$(plan.chunks:%=work/scan/%.ply)) \
	$(if $(call plan.runs,hull),$(plan.chunks:%=work/hull/%.ply)) \
	$(if $(call plan.runs,template),$(studio.template))
endif

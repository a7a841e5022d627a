# studio: masks, hull, template, track (Cagniart and others, 2010), fit and refine.

plan.recipe := studio
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)track.mk

# Left alone, make starts every chunk of one stage before any of the next. Under perfcap a stage
# keeps at most two chunks ahead of the one it feeds, so that they all work at once. A cluster
# has room for them all, and a tracker that goes both ways takes them in another order.
studio.is-paced := $(and $(filter command,$(origin plan.machine)),$(if $(plan.engine)$(track.split),,here), \
	$(filter $(plan.first),$(plan.origin)))
studio.paced = $(if $(and $(studio.is-paced),$(call plan.runs,$2)), \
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
studio.targets := $(or $(scan.folder),work/hull)
studio.targets-need = $(or $(scan.needs),work/hull/$1.ply)

# Template: the take's own, or the first hull or scan evenly meshed.
ifneq ($(plan.template),)
studio.template := work/take/$(plan.template)
studio.template-needs := work/plan/template
else
studio.template := work/template/template.ply
studio.template-needs := $(studio.template)
studio.first-hull := $(if $(call plan.runs,hull),work/hull/$(plan.origin-chunk).ply)
$(studio.template): work/plan/template.settings \
		$(or $(studio.first-hull),$(call scan.needs,$(plan.origin-chunk))) | work/template
	$(call plan.tool,pc-remesh,template) --frames $(plan.origin) \
		--input $(or $(studio.first-hull),$(scan.folder)) --output $@
endif

# Track. Where there is video, hulls are coloured on the way in. If pc-colour fails, pc-track runs out
# of frames and fails too. Split tracking has them coloured beforehand, so that it reads no pictures.
studio.coloured := $(call plan.holds,colours)
studio.colour = $(call plan.tool,pc-colour) $(plan.take) --input $(studio.targets) --frames $1
studio.pictures = $(if $(studio.coloured),work/plan/calibration work/plan/pictures/$1)
studio.proxies := $(and $(studio.coloured),$(track.split))
define studio.proxy
work/proxy/$1.ply: work/plan/proxy.settings $(call studio.targets-need,$1) $(studio.pictures) | work/proxy
	$$(call studio.colour,$(plan.frames.$1)) --output $$@
endef
$(if $(studio.proxies),$(call plan.rules,proxy,studio.proxy))

studio.stage := track
studio.outputs := ply
studio.needs := $(studio.template-needs)
studio.reads = $(if $(studio.proxies),work/proxy/$1.ply,$(studio.targets-need) $(studio.pictures))
studio.input := $(if $(studio.proxies),work/proxy,$(if $(studio.coloured),-,$(studio.targets)))
studio.command = $(if $(filter -,$(studio.input)),$(studio.colour) |) \
	$(call plan.tool,pc-track,track,$2) --template $(studio.template) --input $(studio.input) --frames $1
studio.repair = --start $(plan.repair-mesh.$1)

scout.outputs := ply
scout.needs := work/plan/track.settings $(studio.needs)
scout.reads = $(studio.reads)
scout.command = $(studio.command) --rough
scout.repair = $(studio.repair)
$(call track.rules,studio)

# Fit: it smooths over time, so it reads a little of the chunks on either side.
define studio.fit
work/fit/$1.ply: work/plan/fit.settings work/plan/calibration work/plan/context/$1 \
		$(foreach near,$(plan.near.$1),work/track/$(near).ply work/masks/$(near).tif) | work/fit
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

# Shape from silhouettes, tracked by non-rigid ICP (Cagniart and others, 2010), then refined.
summary := masks, video or scans to one tracked and refined mesh

stages = $(if $(detect.masks),detect) plates masks hull scan $(if $(detect.masks),,detect) people template track fit \
    colour refine
results := mesh

# Masks are needed unless there are scans. Without plates, the empty stage is then estimated, and the
# network finds the people.
plates.estimated = $(call not,$(call has,plates)$(filter given stereo,$(or $(setting.SCANS),$(if $(call has,scans),given))))
detect.masks = $(and $(network),$(call not,$(call has,masks)),$(plates.estimated))

# Where there are people, their joints guide the tracker. It takes two cameras to place those.
people.guides := yes
people.given = $(if $(paper)$(call has,other-skeleton),,$(take.keypoints))
people.when = $(and $(people.given)$(network),$(call has,pictures masks),$(call not,$(one-camera)))
one-camera = $(if $(setting.CAMERAS),$(call not,$(findstring $(comma),$(setting.CAMERAS))),$(filter 1,$(take.cameras)))
detect.when = $(or $(detect.masks),$(and $(people.when),$(filter work/detect,$(people.input))))
detect.sparse = $(call not,$(detect.masks))

scan.default := none
hull.for-tracking = $(call not,$(call uses,scan))
include $(pipelines)/lib/recipe.mk

$(if $(call uses,masks)$(scan.folder),,$(call lacks,masks/, video/, images/ or scans/))
$(if $(call uses,plates),$(if $(call has,plates),,$(call warn,: it has no plates/ or masks/, so the empty \
    stage is estimated; whatever never moves counts as stage$(if $(detect.masks),$(comma) unless it is a person))))

# Shape from silhouettes, tracked by non-rigid ICP (Cagniart and others, 2010), then refined.
summary := masks, video or scans to one tracked and refined mesh

stages := detect plates masks hull scan template track fit colour refine
results := mesh

# Masks are needed unless there are scans. Without plates, the empty stage is then estimated, and the
# network finds the people.
plates.estimated = $(call not,$(call has,plates)$(filter given stereo,$(or $(setting.SCANS),$(if $(call has,scans),given))))
detect.masks = $(and $(network),$(call not,$(call has,masks)),$(plates.estimated))

scan.default := none
include $(pipelines)/lib/recipe.mk

$(if $(call uses,masks)$(scan.folder),,$(call lacks,masks/, video/, images/ or scans/))
$(if $(call uses,plates),$(if $(call has,plates),,$(call warn,: it has no plates/ or masks/, so the empty \
    stage is estimated; whatever never moves counts as stage$(if $(detect.masks),$(comma) unless it is a person))))

# The part of lib/recipe.mk that does not depend on the stages. A recipe that chooses them by the take or
# the settings includes this first.

ifeq ($(filter grouped-target,$(.FEATURES)),)
$(error GNU make 4.3 or later is needed)
endif

recipe.file ?= $(firstword $(MAKEFILE_LIST))
recipe.file := $(recipe.file)
recipe.name := $(basename $(notdir $(recipe.file)))

.SECONDEXPANSION:
.DELETE_ON_ERROR:
.PHONY: result every-stage
result: every-stage

# Make passes over a pattern rule in silence if one of its prerequisites cannot be made.
every-stage: $$(goals)
	$(foreach goal,$(if $(call flag,n)$(call flag,q),,$^),$(if $(realpath $(goal)),,$(error \
	    $(goal): no rule made it; look for a prerequisite that is misspelt)))

include $(addprefix $(pipelines)/lib/,functions.mk describe.mk plan.mk settings.mk stamp.mk tracking.mk)

stage.shipped := $(filter-out mesh motion calibration offsets,$(basename $(notdir $(wildcard $(pipelines)/stages/*.mk))))

# Whether the take has a board, and that has not turned out to give the lenses alone.
placed-by-board := $(and $(call has,board.txt),$(call not,$(filter lenses.txt,$(provided.board))))

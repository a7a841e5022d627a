# What every recipe includes, once it has set `stages` and `results`. Make runs in the result's
# folder, and sees the take only through the links in work/take.
#
# The stage NAME is the file stages/NAME.mk, beside the recipe or else under $(pipelines). Apart from
# its rules, it sets any of these:
#   NAME.files       what it makes under work/
#   NAME.results     what it makes for the user; mesh/%.ply stands for a file for each frame
#   NAME.extras      other files that go when its results are out of date
#   NAME.when        empty if this take and these settings have no use for it
#   NAME.reads       the parts of the take that its rules depend on: see lib/plan.mk
#   NAME.repairs     what a tracker can restart from: mesh, joints or both
#   NAME.traits      what perfcap is to check or allow if it runs: see common/driver/recipe.h
#   NAME.provides    a part of the take that its first file stands in for, if the take lacks that. It is
#                    made before the take is checked, when there are no cameras, frames or chunks yet.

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

# $(call uses,NAME...) are those that this take calls for. $(call runs,NAME...) are those of them that
# UNTIL and EXPORT leave in. Commands go by the first, so that UNTIL changes none of them.
stage.names = $(notdir $(stages))
stage.all = $(stage.names) $(results) $(exports)
stage.reached = $(call up-to,$(setting.UNTIL),$(stage.names)) $(results) $(exports.wanted)
stage.needed = $(foreach name,$1,$(if $(call defined,$(name).when),$(if $(strip $($(name).when)),$(name)),$(name)))
uses = $(strip $(call stage.needed,$(filter $1,$(stage.all))))
runs = $(strip $(call stage.needed,$(filter $1,$(stage.reached))))

stage.file = $(firstword $(wildcard $(addsuffix stages/$1.mk,$(dir $(recipe.file)) $(pipelines)/)))
stage.shipped := $(filter-out mesh motion,$(basename $(notdir $(wildcard $(pipelines)/stages/*.mk))))
stage.target = $(or $($1.files),$(firstword $($1.results)))
stage.planned = $(foreach name,$1,$(if $($(name).provides),,$(name)))
goals = $(foreach name,$(call runs,$(results) $(exports)) $(call stage.planned,$(call runs,$(stage.names))), \
    $(call stage.target,$(name)))

# A stage adds itself to these lists if it makes work/NAME/CHUNK.ply, or poses in work/NAME/CHUNK.tsv.
meshes :=
poses :=

# The part of the take that gives the origin's joints or landmarks, and the mesh that has the result's
# triangles as polygons. A stage sets them, if there are such.
start :=
polygons :=

$(foreach name,$(stages) $(results),$(eval $(notdir $(name)).makefile := $(call stage.file,$(name))))
include $(foreach name,$(stage.names),$($(name).makefile)) $(pipelines)/lib/repairs.mk
include $(foreach name,$(results),$($(name).makefile))
include $(pipelines)/lib/exports.mk
include $(if $(split),$(pipelines)/lib/split.mk)
include $(if $(wildcard work/plan/plan.mk),$(pipelines)/lib/upgrade.mk)

# Each tracker's checkpoint of the origin alone: see lib/tracking.mk.
$(trackers:%=work/%/origin.state): work/%/origin.state: $$(call $$*.inputs,$(origin.chunk)) \
    $$(call tracker.stamp,$$*) | work/%
	$(call $*,$(origin)) --save $@ --output /dev/null $(machine)

work.files := $(foreach name,$(stage.names),$($(name).files)) $(split.files)
$(work.files): | $$(@D)
$(sort $(patsubst %/,%,$(dir $(work.files))) $(trackers:%=work/%)):
	@mkdir -p $@

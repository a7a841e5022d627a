# What every recipe includes, once it has set `stages` and `results`. Make runs in the result's
# folder, and sees the take only through the links in work/take.
#
# The stage NAME is the file stages/NAME.mk, beside the recipe or else under $(pipelines). Apart from
# its rules, it sets any of these:
#   NAME.files       what it makes under work/
#   NAME.results     what it makes for the user; mesh/%.ply stands for a file for each frame
#   NAME.extras      other files that go when its results are out of date; FOLDER/*/FILE is one in each folder
#   NAME.when        empty if this take and these settings have no use for it
#   NAME.reads       the parts of the take that its rules depend on: see lib/plan.mk
#   NAME.repairs     what a tracker can restart from: mesh, joints or both
#   NAME.traits      what perfcap is to check or allow if it runs: see common/driver/recipe.h
#   NAME.provides    parts of the take that its first files stand in for; by default it runs if the take lacks
#                    the first. It runs before the take is checked, when there are no frames or chunks yet,
#                    and its rule depends on work/plan/NAME.parts, the stamp of all its NAME.reads.
#   NAME.needs       excerpt, if such a stage uses $(excerpt)

include $(if $(recipe.name),,$(pipelines)/lib/prelude.mk)

# Every recipe starts with the stages that make a calibration, and has their results.
stage.calibrating := lenses sound corners board keypoints locate sync
stage.own := $(notdir $(stages))
stage.paths = $(filter-out $(stage.own),$(stage.calibrating)) $(stages)
results += $(filter-out $(stage.own),calibration offsets)

# $(call uses,NAME...) are those that this take calls for. $(call runs,NAME...) are those of them that
# UNTIL and EXPORT leave in. Commands go by the first, so that UNTIL changes none of them but
# the hulls', which are finer where they are the result.
stage.names = $(notdir $(stage.paths))
stage.all = $(stage.names) $(results) $(exports)
stage.reached = $(call up-to,$(setting.UNTIL),$(stage.names)) $(results) $(exports.wanted)
stage.needed = $(foreach name,$1,$(if $(or $(filter $(name),$(provided)),$(strip $(call stage.when,$(name)))),$(name)))
stage.when = $(if $(call defined,$1.when),$($1.when),$(call not,$(call has,$(firstword $($1.provides)))))
uses = $(strip $(call stage.needed,$(filter $1,$(stage.all))))
runs = $(strip $(call stage.needed,$(filter $1,$(stage.reached))))

stage.file = $(firstword $(wildcard $(addsuffix stages/$1.mk,$(dir $(recipe.file)) $(pipelines)/)))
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

$(foreach name,$(stage.paths) $(results),$(eval $(notdir $(name)).makefile := $(call stage.file,$(name))))
include $(pipelines)/lib/moving.mk $(pipelines)/lib/watch.mk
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

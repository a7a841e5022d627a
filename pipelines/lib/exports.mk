# Exports are made from the finished result. Each is a file exports/NAME.mk, beside the recipe or under
# $(pipelines), and declares itself as a stage does. It may also set:
#   NAME.needs        the results or stages, of which the recipe must have one
#   NAME.on-request   if EXPORT must name it
#   NAME.per-actor    the commands that make it for one of several actors: see exports/actors.mk

exports.made-of.mesh := meshes, which every recipe but mocap gives
exports.made-of.motion := a skeleton, which mocap and outdoor give

# What the rules of exports share. They wait for mesh/ and joints.tsv, so that no failure of theirs can
# cost those.
exports.meshes := $(call runs,mesh)
exports.posed := $(call runs,motion)
exports.inputs := $(if $(exports.meshes),$(MESH)) $(if $(exports.posed),$(JOINTS) $(motion.poses))
exports.texture = $(if $(call runs,texture),--texture texture$(if $(texture.per-frame),,.png))
exports.poses := $(if $(exports.posed),--body $(body.file) --poses $(motion.poses))
exports.tracks := $(if $(and $(exports.posed),$(call uses,people)),--tracks work/people/tracks.tsv)
exports.footage := $(foreach footage,$(firstword $(call has,pictures) $(filter masks,$(masks.reads))), \
    $(chunks:%=work/plan/$(footage)/%))

exports.folders := $(pipelines)/exports $(dir $(recipe.file))exports
exports.names := $(sort $(basename $(notdir $(wildcard $(exports.folders:=/*.mk)))))
$(foreach name,$(exports.names),$(eval $(name).makefile := $(lastword $(wildcard $(exports.folders:=/$(name).mk)))))

exports.offered = $(filter $(or $($1.needs),mesh motion),$(stages) $(results))
exports.usual = $(foreach name,$(exports),$(if $($(name).on-request),,$(if $(call exports.offered,$(name)),$(name))))
exports.asked := $(subst $(comma), ,$(or $(setting.EXPORT),default))
exports.asked += $(if $(filter albedo normals,$(exports.asked)),texture)
exports.asked += $(if $(and $(exports.meshes),$(call has,pictures),$(filter character,$(exports.asked))),texture)
exports.named = $(exports.asked) $(if $(filter default,$(exports.asked)),$(exports.usual))
exports.wanted = $(if $(exports.meshes)$(exports.posed),$(filter $(exports.named) \
    $(if $(and $(exports.posed),$(call actors.takers,$(exports.named))),actors),$(exports)))
exports.check = $(if $(exports.offered),$(if $(filter $1,$(exports.asked)),$($1.check)),$(call refuse-setting, \
    EXPORT=$1: $(recipe.name) has no such export: it needs \
    $(or $(exports.made-of.$($1.needs)),the stage $($1.needs))))

exports := $(exports.names)
include $(foreach name,$(exports.names),$($(name).makefile))

# In the help the texture comes first, and those on request last.
exports.requested := $(foreach name,$(exports),$(if $($(name).on-request),$(name)))
exports := texture $(filter-out texture $(exports.requested),$(exports)) $(exports.requested)

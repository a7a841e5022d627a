# Cameras that move. A take may give their paths.tsv. Otherwise they count as fixed until a stage that
# decodes the pictures anyway sees one move: perfcap then plans the run again, with `moving` among the
# take's parts. A recipe with the stages `features` and `paths` then follows them.

$(call setting,MOVING,auto|on|off,follow cameras that move: once one is seen to (the default), from the \
    start, or never)

moving.given := $(call has,paths.tsv)
moving.found := $(if $(moving.given)$(filter off,$(setting.MOVING)),,$(filter on,$(setting.MOVING))$(call has,moving))
moving.allowed := $(and $(filter paths,$(notdir $(stages))),$(call not,$(paper)))
moving.followed := $(and $(moving.allowed),$(moving.found),$(call has,pictures))
moving := $(and $(moving.allowed),$(moving.given)$(moving.followed))

# For stages: the paths and the option for them, if there are any. Those before the stage `paths` have
# rough ones, from the background alone.
paths.file := $(if $(moving),work/paths/paths.tsv)
paths.option := $(paths.file:%=--paths %)
paths.rough := $(if $(moving.followed),work/features/paths.tsv,$(paths.file))
paths.rough-option := $(paths.rough:%=--paths %)

moving.user := $(if $(filter paths,$(notdir $(stages))),METHOD=paper,$(recipe.name))
ifeq ($(moving.allowed),)
traits += fixed-cameras
$(if $(moving.given),$(call refuse-take,/paths.tsv: $(moving.user) cannot use cameras that move; mocap and \
    outdoor can, by the default method))
$(if $(filter on,$(setting.MOVING)),$(call refuse-setting,MOVING=on: $(moving.user) cannot use cameras that \
    move; mocap and outdoor can, by the default method))
$(if $(moving.found),$(call warn,: $(moving.user) cannot use cameras that move, and takes them to be fixed, \
    so its result is off from there on; mocap and outdoor follow them, by the default method))
endif

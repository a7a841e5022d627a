# A stage that decodes every frame adds itself to `watchers`, and has $(call watch,NAME) in its rule. The
# first of them that is in use, and has not provided a part from an excerpt, looks out for cameras that
# move (see lib/moving.mk) and for those that fail. On a suspicion of that it stops, perfcap looks through
# the take, and the run is planned again with faults.tsv among the take's parts.

watchers :=
watch.is-first = $(filter $1,$(firstword $(filter-out $(provided),$(call uses,$(watchers)))))
watch.motion := $(if $(moving.given)$(moving.found)$(filter off,$(setting.MOVING)),,--watch)
watch.faults := $(if $(call has,faults.tsv)$(filter off,$(setting.CHECK)),,--watch-faults)
watch = $(if $(call watch.is-first,$1),$(watch.motion) $(watch.faults))

# For tools that are given the cameras and not the take.
faults.option := $(if $(call has,faults.tsv),--faults work/take/faults.tsv)

# A folder that version 0.1.0 began has no stamps of commands, but a file work/plan/STAGE.settings that
# changed with the stage's options, and its plan in work/plan/plan.mk. Where that plan agrees with this
# one, a new stamp takes the date of the old, so that no finished chunk is made again.

include work/plan/plan.mk

upgrade.last = $(lastword $(subst -, ,$1))
upgrade.links = $(foreach name,$(plan.chunks),$(name):$($1.$(name)))
upgrade.parts := $(take.parts:.txt=) colours
upgrade.stages := $(call uses,$(stage.names)) $(if $(split),$(split.folders))
upgrade.then := $(plan.first) $(plan.origin) $(plan.reference) $(plan.only) $(plan.template) $(plan.start) \
    $(call upgrade.links,plan.from) $(if $(filter track,$(plan.stages)),$(filter colours,$(plan.has)))
upgrade.now := $(first) $(origin) $(reference) $(only) $(if $(plan.template),$(take.template)) $(start) \
    $(call upgrade.links,previous) $(if $(filter track,$(plan.stages)),$(if $(track.coloured),colours))

upgrade.agrees := $(and $(call same,$(strip $(upgrade.then)),$(strip $(upgrade.now))), \
    $(call not,$(filter-out $(upgrade.parts),$(plan.has)) $(filter-out $(upgrade.stages),$(plan.folders))), \
    $(call same,$(filter masks,$(plan.has)),$(filter masks,$(masks.reads))), \
    $(call same,$(filter scans,$(plan.has)),$(if $(scan.given),scans)), \
    $(shell test $(call upgrade.last,$(plan.frames)) -le $(call upgrade.last,$(frames)) && echo yes))

# The scout and the fades go by their tracker.
upgrade.stage = $(if $(filter scout fade,$1),$(tracker),$1)
upgrade.options = $(sort $(foreach name,$(filter $1.options $1.%-options,$(.VARIABLES)),$($(name))))
upgrade.keeps = $(and $(upgrade.agrees),$(filter $1,$(plan.folders)),$(wildcard work/plan/$1.settings), \
    $(call same,$(sort $(plan.options.$1)),$(upgrade.options)))

upgrade.stamp = $(file >$1,$3)$(if $4,$(shell touch -r work/plan/$2.settings $1))
stamp.replace = $(call upgrade.stamp,$1,$(call upgrade.stage,$2),$3,$(and $(call not,$(file <$1)),$(call \
    upgrade.keeps,$(call upgrade.stage,$2))))

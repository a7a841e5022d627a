# How perfcap learns about a recipe: it makes the goal describe-recipe, and reads lines of a key and its
# fields, with tabs between. common/driver/recipe.h lists the keys. In any other run, nothing is said.

describing := $(filter describe-recipe,$(MAKECMDGOALS))
say = $(if $(describing),$(info $1$(tab)$(strip $2)$(tab)$(strip $3)$(tab)$(strip $4)$(tab)$(strip $5)))

# A function's last argument may hold commas, at which make has cut it.
text.from-1 = $1$(if $2,$(comma)$2)$(if $3,$(comma)$3)$(text.from-4)
text.from-4 = $(if $4,$(comma)$4)$(if $5,$(comma)$5)$(if $6,$(comma)$6)$(if $7,$(comma)$7)

# These stop a run before any work, or warn. A text that starts with / or : is about the take.
lacks = $(call say,lacks,$(text.from-1))
refuse-take = $(call say,refuse-take,$(text.from-1))
refuse-setting = $(call say,refuse-setting,$(text.from-1))
warn = $(call say,warn,$(text.from-1))

describe.used = $(call stage.planned,$(call uses,$(stage.names)))
describe.running = $(call stage.planned,$(call runs,$(stage.all)))
describe.providers = $(filter-out $(provided) $(describe.running),$(call runs,$(stage.own) \
    $(filter-out $(stage.own),$(stage.calibrating))))
describe.all = $(foreach name,$2,$($(name).$1))

# Pictures are looked at only for a stage that runs; the other parts settle the run's frames.
describe.reads = $(sort $(filter-out %pictures,$(call describe.all,reads,$(describe.used))) \
    $(call describe.all,reads,$(describe.running)))

describe.decoders = $(foreach name,$(describe.running),$(if $(filter %pictures,$($(name).reads)),$(name)))

define describe.stage
$(if $($1.makefile)$(call defined,$1.files)$($1.results),,$(error $(recipe.name): there is no stage '$1'))
$(if $($1.provides),$(call say,provides,$1,$($1.provides),$($1.files),$($1.reads)))
$(if $($1.results),$(call say,result,$1,$(firstword $(stage.target)),$($1.results),$($1.extras)))
endef

define describe.until
$(if $(filter $1,$(stage.names)),,$(call refuse-setting,UNTIL=$1: $(recipe.name) has no such stage))
$(if $(call runs,$(stage.names)),,$(call refuse-setting,: UNTIL=$1 leaves $(recipe.name) nothing to do))
endef

define describe.recipe
$(call say,summary,$(summary))
$(call say,defaults,$(if $(filter file,$(origin SETTINGS)),$(SETTINGS)))
$(call say,values,UNTIL,$(call joined,|,$(sort $(stage.names) $(stage.shipped))))
$(call say,values,EXPORT,$(call joined,$(comma),$(exports) default))
$(call say,running,$(describe.running),$(results))
$(call say,providers,$(describe.providers))
$(call say,excerpted,$(foreach name,$(describe.providers),$(if $(filter excerpt,$($(name).needs)),$(name))))
$(call say,traits,$(traits) $(call describe.all,traits,$(describe.running) $(describe.providers)) \
    $(filter network,$(call describe.all,traits,$(describe.used))) $(if $(word 2,$(describe.decoders)),rereads))
$(call say,reads,$(describe.reads))
$(call say,start,$(start),$(people.given))
$(call say,repairs,$(call describe.all,repairs,$(stage.names)))
$(call say,folders,$(call uses,$(stage.names)) $(if $(split),$(split.folders)) \
    $(if $(call has,repairs),$(repaired.folders)),$(stage.names) $(split.folders) $(repaired.folders))
$(foreach name,$(stage.all),$(call describe.stage,$(name)))
$(foreach until,$(setting.UNTIL),$(call describe.until,$(until)))
$(foreach export,$(exports.wanted),$(call exports.check,$(export)))
endef

.PHONY: describe-recipe
describe-recipe:
	@$(strip $(describe.recipe))

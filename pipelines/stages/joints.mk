# joints: the origin's joints, unless the take has joints.txt. They are triangulated from clicks or
# OpenPose's files, or else found in the template, which works only for the human skeleton. With none
# of these, the people stage finds the actors. So it does from keypoints that cover the run, unless there
# is a template to fit the body to.

joints.template := $(if $(call has,skeleton.txt),,$(joints.from-template))
people.given := $(if $(paper),,$(and $(filter people,$(stage.names)),$(take.keypoints)))
joints.keypoints := $(if $(take.template)$(call not,$(people.given)),$(or $(call has,openpose),$(call has,pose)))
start := $(or $(start),$(call has,joints.txt),$(call has,clicks.txt),$(joints.keypoints), \
    $(and $(joints.template),$(take.template)))

joints.when ?= $(filter-out joints.txt,$(start))
$(call setting,ACTORS,N:0:64,follow so many people: those who are seen best and longest (default: all \
    but passers-by); given joints, clicks or a template settle it themselves)
joints.options := $(call options,pc-joints,ACTORS=actors)
joints.files := work/joints/joints.txt

# For later stages: the joints, if there are any, and what a rule depends on for them.
joints.file ?= $(if $(call uses,joints),work/joints/joints.txt,$(start:%=work/take/%))
joints.input ?= $(if $(call uses,joints),work/joints/joints.txt,$(if $(start),work/plan/start))

ifeq ($(start),$(take.template))
joints = pc-stance --input work/take/$(start) --output $@
else
joints = pc-joints $(joints.options) $(take) $(paths.rough-option) --input work/take/$(start) --frames $(origin) --output $@
endif
work/joints/joints.txt: work/plan/start work/plan/calibration $(paths.rough) $$(call stamp,joints)
	$(joints) $(machine)

traits += two-cameras
$(if $(call has,pictures),,$(call lacks,video/ or images/))
joints.found := $(and $(filter people,$(stage.names)),$(people.given)$(network))
$(if $(joints.file)$(joints.found),,$(call lacks,$(if $(joints.template),a template$(comma)) \
    joints.txt, clicks.txt or openpose/; 'perfcap pick' makes a page in which to click the joints))

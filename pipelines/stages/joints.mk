# joints: the origin's joints, unless the take has joints.txt. They are triangulated from clicks or
# OpenPose's files, or else found in the template, which works only for the human skeleton.

joints.template := $(if $(call has,skeleton.txt),,$(joints.from-template))
start := $(or $(start),$(call has,joints.txt),$(call has,clicks.txt),$(call has,openpose),$(call has,pose), \
    $(and $(joints.template),$(take.template)))

joints.when ?= $(filter-out joints.txt,$(start))
joints.options := $(call options,pc-joints,ACTORS=actors)
joints.files := work/joints/joints.txt

# For later stages: the joints, and what a rule depends on for them.
joints.file ?= $(if $(call uses,joints),work/joints/joints.txt,work/take/joints.txt)
joints.input ?= $(if $(call uses,joints),work/joints/joints.txt,work/plan/start)

ifeq ($(start),$(take.template))
joints = pc-stance --input work/take/$(start) --output $@
else
joints = pc-joints $(joints.options) $(take) --input work/take/$(start) --frames $(origin) --output $@
endif
work/joints/joints.txt: work/plan/start work/plan/calibration $$(call stamp,joints)
	$(joints) $(machine)

traits += two-cameras
$(if $(call has,pictures),,$(call lacks,video/ or images/))
$(if $(start)$(filter-out work/take/%,$(joints.file)),,$(call lacks,$(if $(joints.template),a template$(comma)) \
    joints.txt, clicks.txt or openpose/; 'perfcap pick' makes a page in which to click the joints))

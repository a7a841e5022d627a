# From a folder as people have it. perfcap finds the cameras, and any calibration or board; this file
# chooses the recipe that suits them.

include $(pipelines)/lib/prelude.mk

# With few cameras the hull is boxy, and a skeleton helps.
capture.has-many := $(call not,$(filter 1 2 3 4 5,$(take.cameras)))
capture.has-skeleton := $(call has,joints.txt clicks.txt skeleton.txt openpose pose)
capture.has-people := $(or $(capture.has-skeleton),$(network),$(take.template))

ifeq ($(take.parts),)
capture.recipe := outdoor
else ifeq ($(call has,pictures),)
capture.recipe := studio
else ifneq ($(call has,coarse),)
capture.recipe := detail
else ifneq ($(and $(take.template),$(or $(call has,landmarks.txt),$(and $(call has,scans),$(call not,$(call has,masks plates))))),)
capture.recipe := face
else ifneq ($(and $(call has,moving paths.tsv)$(filter on,$(setting.MOVING)),$(capture.has-people)),)
capture.recipe := outdoor
else ifneq ($(or $(call has,scans),$(and $(call has,masks plates),$(call not,$(capture.has-skeleton)), \
    $(capture.has-many)$(call not,$(capture.has-people)))),)
capture.recipe := studio
else
capture.recipe := outdoor
endif

sync.unasked := yes
include $(pipelines)/recipes/$(capture.recipe).mk

traits += surveys
capture.step := run $(capture.recipe): $(summary)
summary := a folder of videos to joints and meshes, or what else suits it

capture.steps.sound := bring the cameras into step by their sound, if they have any
capture.steps.sync := $(if $(filter sound,$(sync.source)),$(capture.steps.sound),bring the cameras into step by \
    their $(if $(filter auto,$(sync.source)),sound or their )motion)
capture.steps.board := calibrate the cameras from the board
capture.steps.locate := calibrate the cameras, and bring them into step, from the people
$(foreach name,$(call runs,sound board locate sync),$(call say,step,$(capture.steps.$(name))))
$(if $(strip $(describe.running)),$(call say,step,$(capture.step)))

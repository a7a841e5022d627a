# people: who is who in the keypoints of the whole run, which are the take's own or else the network's: from
# the locate stage if those cover the run, and otherwise from detect.
# Where the origin's joints are given, the actors are the people who are at those. With people.guides they
# only guide a tracker of surfaces, and there may be any number of them, or none.

people.when ?= $(people.given)$(network)
people.options := $(if $(people.guides),--everybody,$(call options,pc-people,ACTORS=actors))
people.reads := $(if $(people.given),keypoints)
people.files := work/people/keypoints.tsv work/people/tracks.tsv
people.found := $(if $(take.retimed),$(locate.retimed))
people.input := $(if $(people.given),work/take/$(people.given),$(or $(people.found),work/detect))

# For later stages: the actors' keypoints and the option for them, if there are any.
keypoints.file := $(if $(call uses,people),work/people/keypoints.tsv)
keypoints.option := $(keypoints.file:%=--keypoints %)

people = pc-people $(take) $(paths.rough-option) $(rate) --input $(people.input) --frames $(frames) \
    $(if $(joints.file),--joints $(joints.file) --reference $(origin),$(people.options)) \
    --tracks work/people/tracks.tsv --output work/people/keypoints.tsv
$(people.files) &: $(if $(people.given),work/plan/keypoints,$(or $(people.found),$(detect.files))) \
    $(joints.input) work/plan/calibration $(paths.rough) $$(call stamp,people)
	$(people) $(machine)

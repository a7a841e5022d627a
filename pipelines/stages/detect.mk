# detect: people's keypoints, and soft masks if detect.masks is set, from the network. The recipe or an
# earlier stage may set that. If detect.sparse is set, the keypoints only guide a tracker of surfaces: few
# cameras are then decoded and asked, with no network in reserve, and none if nobody is there at an origin
# that is the first frame.
#
# It has chunks of its own, which are not cut at the origin or at repairs, and always goes forwards. Each
# resumes from the checkpoint of the one before, and a command runs on through several, so that the models
# are seldom loaded. With SPLIT each starts afresh.

watchers += $(if $(detect.sparse),,detect)
detect.when ?= $(and $(network),$(detect.masks)$(filter work/detect,$(people.input)))
detect.options := $(call options,pc-detect,DETECT_MODEL=model)
detect.reads := pictures uncut-pictures
detect.traits := network
detect.files = $(foreach name,$(uncut.chunks),$(call detect.made,$(name)))

# For later stages: the command up to its frames and outputs, and the file with a chunk's soft masks.
detect.command = pc-detect $(or $(detect.options),$(if $(detect.sparse),--model full)) $(take) $(paths.rough-option) $(rate) \
    $(if $(detect.sparse),--most-cameras 12 --view-rate 30 --search-rate 4 $(if $(filter $(first),$(origin)),--patience 0.4))
detect.soft = work/detect/$(uncut.$1).tif

detect.outputs = $(if $(split.asked),,--save work/detect/$1.state) \
    $(if $(detect.masks),--masks-out work/detect/$1.tif) --output work/detect/$1.tsv
detect.made = $(filter work/%,$(call detect.outputs,$1))
detect.previous = $(if $(split.asked),,$(uncut.before.$(chunk)))
detect.onward = $(if $(split.asked),,$(uncut.onward.$1))

detect.inputs = work/plan/calibration $(paths.rough) work/plan/uncut-pictures/$(chunk) $(detect.previous:%=work/detect/%.state) \
    $(call stamp.record,work/detect,detect,$(detect.command) $(call detect.outputs,STEM)) \
    | $(addprefix work/plan/uncut-pictures/,$(call detect.onward,$(chunk)))
detect.is-made = $(and $(filter $(chunk),$(call detect.onward,$(detect.previous))), \
    $(call are-made,$(call detect.made,$(chunk))))
detect = $(call progress.of,$(uncut.count.$(chunk))) $(detect.command) $(detect.previous:%=--resume work/detect/%.state) \
    $(if $(call detect.onward,$(chunk)),--frames $(uncut.run.$(chunk)) --chunk $(chunk-size) \
    $(call detect.outputs,%06d),--frames $(uncut.frames.$(chunk)) $(call detect.outputs,$(chunk)))

$(call detect.made,%): $$(detect.inputs)
	$(if $(detect.is-made),@:,$(strip $(detect))) $(call watch,detect) $(machine)

# A failure in a later chunk leaves those that the command has run through.
.PRECIOUS: $(call detect.made,%)

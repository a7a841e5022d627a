# keypoints: the people in each camera by itself, over an excerpt of the take, for the locate stage. The
# take's own keypoints serve instead, if it has any.

watchers += keypoints
keypoints.when ?= $(and $(call uses,locate),$(call not,$(take.keypoints)))
keypoints.provides := keypoints.tsv
keypoints.reads := lenses.txt video images offsets.txt $(call has,faults.tsv)
keypoints.needs := excerpt
keypoints.traits := network
keypoints.files := work/keypoints/keypoints.tsv

keypoints = pc-detect --uncalibrated $(call options,pc-detect,DETECT_MODEL=model FPS=fps) $(lenses.take) \
    --frames $(excerpt) --output $@
$(keypoints.files): work/plan/keypoints.parts $$(call stamp,keypoints)
	$(progress) $(keypoints) $(call watch,keypoints) $(machine)

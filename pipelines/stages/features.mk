# features: the background's tracks in the cameras that move, and rough paths from those alone, by which
# people are found. They start at frame 0, which the calibration is of. See lib/moving.mk.

features.when ?= $(moving.followed)
features.reads := pictures video images
features.files := work/features/features.tsv work/features/paths.tsv
features.frames := --frames 0-$(lastword $(subst -, ,$(frames)))

features = pc-features $(take) $(features.frames) --output $@
work/features/features.tsv: work/plan/cameras work/plan/video.files work/plan/images.files \
    $(chunks:%=work/plan/pictures/%) $$(call stamp,features)
	$(progress) $(features) $(machine)

# For the stage `paths` too.
features.follow = pc-paths $(take) $(rate) $(features.frames) --input work/features/features.tsv --output $@
features.rough = $(features.follow) --rough
work/features/paths.tsv: work/features/features.tsv work/plan/calibration $$(call stamp,features.rough)
	$(features.rough) $(machine)

# paths: the pose of each camera in each frame, from the background and the actors, or as the take gives
# it. See lib/moving.mk.

paths.when ?= $(moving)
paths.reads := $(moving.given)
paths.results := paths.tsv

paths.find = $(if $(moving.given),cp work/take/paths.tsv $@,$(features.follow) $(keypoints.option) $(machine))
work/paths/paths.tsv: $(if $(moving.given),work/plan/paths,work/features/features.tsv $(keypoints.file)) \
    work/plan/calibration $$(call stamp,paths.find) | work/paths
	$(paths.find)
work/paths:
	@mkdir -p $@

paths = pc-paths $(refined.take) --frames $(frames) --output $@
paths.tsv: $$(refined.inputs) $$(call stamp,paths)
	$(paths) $(machine)

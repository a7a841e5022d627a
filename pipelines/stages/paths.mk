# paths: the pose of each camera in each frame, if some move. See lib/moving.mk.

paths.when ?= $(moving)
paths.reads := $(moving.given)
paths.files := work/paths/paths.tsv

paths = cp work/take/paths.tsv $@
work/paths/paths.tsv: work/plan/paths $$(call stamp,paths)
	$(paths)

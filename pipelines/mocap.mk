# mocap: video and the first frame's joints in, a skeleton's motion out (Rhodin and others, 2015).

plan.recipe := mocap
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk
include $(plan.folder)masks.mk
include $(plan.folder)pose.mk
include $(plan.folder)motion.mk
include $(plan.folder)exports.mk

# A run that stops before the pose has no result but the files of its stages.
ifeq ($(call plan.runs,motion),)
result: $(pose.early)
endif

# detail: video and a tracked coarse mesh in, the refined mesh out (Robertini and others, 2017).

plan.recipe := detail
plan.folder := $(dir $(lastword $(MAKEFILE_LIST)))
include $(plan.folder)plan.mk

refine.input := work/take/coarse
refine.needs := work/plan/coarse/%
include $(plan.folder)masks.mk
include $(plan.folder)refine.mk
include $(plan.folder)result.mk
include $(plan.folder)exports.mk

result: $(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif))

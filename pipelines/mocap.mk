# For a makefile of your own to include: see perfcap(1). The recipe is recipes/mocap.mk.
plan.recipe := mocap
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

# For a makefile of your own to include: see perfcap(1). The recipe is recipes/capture.mk.
plan.recipe := capture
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

# For a makefile of your own to include: see perfcap(1). The recipe is recipes/calibrate.mk.
plan.recipe := calibrate
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

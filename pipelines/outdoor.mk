# For a makefile of your own to include: see perfcap(1). The recipe is recipes/outdoor.mk.
plan.recipe := outdoor
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

# For a makefile of your own to include: see perfcap(1). The recipe is recipes/studio.mk.
plan.recipe := studio
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

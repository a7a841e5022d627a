# For a makefile of your own to include: see perfcap(1). The recipe is recipes/detail.mk.
plan.recipe := detail
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

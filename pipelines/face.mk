# For a makefile of your own to include: see perfcap(1). The recipe is recipes/face.mk.
plan.recipe := face
include $(dir $(lastword $(MAKEFILE_LIST)))lib/included.mk

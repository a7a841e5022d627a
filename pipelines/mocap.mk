# For a makefile of your own to include: see perfcap(1). The recipe is recipes/mocap.mk.
pipelines := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
recipe.file ?= $(pipelines)/recipes/mocap.mk
include $(pipelines)/recipes/mocap.mk

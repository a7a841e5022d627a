# For a makefile of your own to include: see perfcap(1). The recipe is recipes/studio.mk.
pipelines := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
recipe.file ?= $(pipelines)/recipes/studio.mk
include $(pipelines)/recipes/studio.mk

# For a makefile of your own to include: see perfcap(1). The recipe is recipes/outdoor.mk.
pipelines := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
recipe.file ?= $(pipelines)/recipes/outdoor.mk
include $(pipelines)/recipes/outdoor.mk

# For a makefile of your own to include: see perfcap(1). The recipe is recipes/detail.mk.
pipelines := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
recipe.file ?= $(pipelines)/recipes/detail.mk
include $(pipelines)/recipes/detail.mk

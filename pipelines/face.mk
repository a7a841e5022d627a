# For a makefile of your own to include: see perfcap(1). The recipe is recipes/face.mk.
pipelines := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
recipe.file ?= $(pipelines)/recipes/face.mk
include $(pipelines)/recipes/face.mk

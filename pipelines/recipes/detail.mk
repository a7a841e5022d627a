# Surface detail for meshes that are already tracked (Robertini and others, 2017).
summary := video and coarse meshes to refined meshes

stages := masks colour refine
results := mesh

coarse.folder := work/take/coarse
coarse.chunk = work/plan/coarse/$1
refine.reads := coarse
include $(pipelines)/lib/recipe.mk

$(if $(and $(call has,pictures),$(call has,coarse)),,$(call lacks,video/ and coarse/))

# Markerless motion capture with a body of Gaussians (Rhodin and others, 2015).
summary := video to a skeleton's motion

stages := features plates masks joints detect people paths cameras body pose
results := motion
cameras.quick := yes

include $(pipelines)/lib/recipe.mk

# Markerless motion capture with a body of Gaussians (Rhodin and others, 2015).
summary := video and the first frame's joints to a skeleton's motion

stages := plates masks joints body pose
results := motion

include $(pipelines)/lib/recipe.mk

# A skeleton and a surface, tracked without masks (Robertini and others, 2016), then refined.
summary := video to a skeleton's motion and a mesh

stages := features plates masks outdoor/hull joints detect people paths cameras body keyframes rig pose surface colour refine
results := mesh motion

# Masks that end with the first frame serve the hull, body and rig alone.
traits := first-masks
joints.from-template := yes

# The default surface tracker finds the pose itself.
pose.when = $(paper)$(filter pose,$(setting.UNTIL))
pose.model = $(if $(paper),--model=overlap)

include $(pipelines)/lib/recipe.mk

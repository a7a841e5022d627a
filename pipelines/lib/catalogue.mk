# Describes every stage and every recipe's name. One settings.txt serves all recipes, and a result's
# folder may hold what another recipe made.

results := mesh motion
stages = $(filter-out $(stage.calibrating),$(stage.shipped))
include $(pipelines)/lib/recipe.mk
include $(wildcard $(pipelines)/stages/*/*.mk)

usual := capture calibrate studio detail mocap outdoor face
$(call say,recipes,$(usual) $(filter-out $(usual),$(basename $(notdir $(wildcard $(pipelines)/recipes/*.mk)))))

# Dense photometric tracking of skin (Klaudiny and Hilton, 2011).
summary := video and an artist's mesh to that mesh following the skin

stages := plates masks scan face/template face/track
results := mesh

# The paper's tracker has no use for masks, and its stereo only for those that are given.
plates.when = $(and $(call has,plates),$(call not,$(paper)$(call has,masks)$(moving)))
masks.when = $(and $(call has,masks)$(call uses,plates),$(call not,$(paper))$(call uses,scan))

scan.default := stereo
traits := scan-gaps close-up
include $(pipelines)/lib/recipe.mk

# Dense photometric tracking of skin (Klaudiny and Hilton, 2011).
summary := video and an artist's mesh to that mesh following the skin

stages := masks scan face/template face/track
results := mesh

# Only stereo has a use for masks.
masks.when = $(and $(call has,masks),$(call uses,scan))

scan.default := stereo
traits := scan-gaps
include $(pipelines)/lib/recipe.mk

# fit: the tracked meshes are drawn onto the silhouettes. It smooths over time, so it reads a little
# of the chunks on either side.

meshes += fit
fit.when ?= $(call uses,masks)
fit.options := $(call options,pc-fit,FIT_REACH=reach FIT_STIFFNESS=stiffness)

# A carved template has no flaps to flatten, so it may give way more.
fit.options += $(if $(setting.FIT_STIFFNESS),,$(if $(template.carved),--stiffness=0.4))
fit.files := $(chunks:%=work/fit/%.ply)

fit.inputs = $(near.$*:%=work/track/%.ply) $(near.$*:%=work/masks/%.tif)
fit = pc-fit $(fit.options) $(paper:%=--no-untangle) $(cameras) $(faults.option) --masks work/masks --input work/track \
    --frames $(frames.$*) --context $(context.$*) --output $@
work/fit/%.ply: $$(fit.inputs) work/plan/calibration $$(call stamp,fit)
	$(progress) $(fit) $(machine)

# preview.mp4: the meshes, or else the skeleton, over the footage.

preview.options := $(call options,pc-render,$(playback))
preview.reads := $(call has,pictures)
preview.results := preview.mp4

# The command does not say what the footage is, so the stamp does.
preview.stamp = $(call stamp.record,$@,preview,$(preview) $(firstword $(exports.footage)))

# It waits for mesh/ but does not read it, so it is current (make -q) whatever that is.
preview.waits := $(if $(call flag,q),,$(exports.inputs))

preview = pc-render $(preview.options) $(corrected.take) --preview \
    $(if $(exports.meshes),--input work/$(mesh.stage),--body $(body.file) --poses $(JOINTS)) --output $@
preview.mp4: $(corrected.inputs) $(exports.footage) $(if $(exports.meshes),$(mesh.chunks),$(JOINTS)) \
    $$(preview.stamp) | $(preview.waits)
	$(progress) $(preview) $(machine)

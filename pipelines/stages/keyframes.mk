# keyframes: for a template that is to be generated, a first pass of the skeleton over the whole run, and the
# few frames of it that show most of the shape: their poses, their pictures and, from the network, their masks.
# The pass reads no repairs, as their meshes belong to the template that comes of it.

$(call setting,REST,on|off,shape a template that is made from the whole take and not from its start alone (default on))

keyframes.when ?= $(call not,$(take.template)$(paper)$(filter off,$(setting.REST)))
keyframes.reads := pictures uncut-pictures
keyframes.poses := work/keyframes/poses.tsv
keyframes.pictures := work/keyframes/pictures.tif
keyframes.soft := $(if $(call uses,masks),,$(if $(call uses,detect)$(people.found),work/keyframes/masks.tif))
keyframes.earlier := $(if $(filter $(first),$(origin)),,work/keyframes/earlier.tsv)
keyframes.files := $(keyframes.poses) $(keyframes.pictures) $(keyframes.soft) work/keyframes/later.tsv \
    $(keyframes.earlier)

# For later stages: the options for the pictures, the masks if there are any, and what a rule depends on.
keyframes.footage = $(refined.take) --pictures $(keyframes.pictures)
keyframes.masks := $(if $(call uses,keyframes),$(if $(call uses,masks),work/masks,$(keyframes.soft)))
keyframes.inputs := $(keyframes.poses) $(keyframes.pictures) $(keyframes.soft)

keyframes.pass = pc-pose --rough $(refined.take) $(refined.clock) $(masks.option) $(keypoints.option) \
    --body $(body.file) $(rate) --output $@
keyframes.pass-inputs = $(body.file) $(keypoints.file) $(refined.inputs) $(uncut.chunks:%=work/plan/uncut-pictures/%) \
    $(foreach name,$(chunks),$(call masks.chunk,$(name)))

keyframes.forwards = $(keyframes.pass) --frames $(origin)-$(lastword $(subst -, ,$(frames)))
work/keyframes/later.tsv: $$(keyframes.pass-inputs) $$(call stamp,keyframes.forwards)
	$(progress) $(keyframes.forwards) $(machine)

keyframes.backwards = $(keyframes.pass) --frames $(first)-$(origin) --backwards
work/keyframes/earlier.tsv: $$(keyframes.pass-inputs) $$(call stamp,keyframes.backwards)
	$(keyframes.backwards) $(machine)

keyframes = pc-keyframes $(refined.take) --body $(body.file) --input work/keyframes/later.tsv \
    $(keyframes.earlier:%=--earlier %) --pictures-out $(keyframes.pictures) --output $(keyframes.poses)
$(keyframes.poses) $(keyframes.pictures) &: work/keyframes/later.tsv $(keyframes.earlier) $$(call stamp,keyframes)
	$(keyframes) $(machine)

keyframes.detect = pc-detect $(detect.options) $(keyframes.footage) --tracks work/people/tracks.tsv \
    --masks-out $@ --output /dev/null
work/keyframes/masks.tif: $(keyframes.pictures) work/people/tracks.tsv $$(call stamp,keyframes.detect)
	$(keyframes.detect) $(machine)

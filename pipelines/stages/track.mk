# track: the template follows the scans, or else the hulls, by non-rigid ICP. See lib/tracking.mk.

trackers += track
meshes += track
track.options := $(call options,pc-track,METHOD=method PATCH_RADIUS=patch-radius STIFFNESS=stiffness \
    NORMAL_ANGLE=normal-angle OUTLIERS=outliers MOMENTUM=momentum COLOUR_WEIGHT=colour)
track.repairs := mesh
track.traits := template-in-place

track.targets := $(or $(scan.folder),work/hull)
track.targets-chunk = $(or $(scan.chunk),work/hull/$1.ply)

# Where there is video, the targets are coloured on their way in. With SPLIT that is done beforehand, so
# that tracking reads no pictures.
track.coloured := $(and $(call uses,hull),$(call has,pictures), \
    $(call positive,$(or $(setting.COLOUR_WEIGHT),$(if $(paper),0,1))))
track.reads := $(if $(take.template),template) $(if $(scan.given),scans) $(if $(track.coloured),pictures)
track.colour = pc-colour $(take) --input $(track.targets) --frames $1
track.sources = $(track.targets-chunk) $(if $(track.coloured),work/plan/calibration work/plan/pictures/$1)
track.input := $(if $(track.coloured),$(if $(split),work/proxy,-),$(track.targets))

# People's joints, and the option for them, if there are any.
track.joints := $(if $(call uses,people),work/people/tracks.tsv)
track.guide := $(track.joints:%=--tracks %)

track = $(if $(filter -,$(track.input)),$(track.colour) $(machine) |) \
    pc-track $(track.options) --template $(template.file) --input $(track.input) $(track.guide) $(rate) --frames $1
track.inputs = $(template.input) $(track.joints) \
    $(if $(filter work/proxy,$(track.input)),work/proxy/$1.ply,$(track.sources))
track.outputs = --output $1.ply
track.repair = --start $(repair.mesh.$1)
track.files := $(call tracker.files,track)

work/track/%.ply work/track/%.state: $$(call chunk-inputs,track)
	$(call track-chunk,track) $(machine)

track.scout = $(track) --rough
track.scout-inputs = $(track.inputs)
track.scout-outputs = $(track.outputs)

proxy.colours = $(call track.colour,$(frames.$*)) --output $@
work/proxy/%.ply: $$(call track.sources,$$*) $$(call stamp,proxy.colours)
	$(proxy.colours) $(machine)

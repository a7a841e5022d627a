# track: the template follows the skin's pattern, by dense photometric tracking. See lib/tracking.mk.

trackers += track
watchers += track
meshes += track
track.options := $(call options,pc-patch,METHOD=method STIFFNESS=stiffness SPACING=spacing \
    ANCHORS=anchors PRESET=preset SEARCH=search)
track.reads := pictures
track.repairs := mesh
track.runs-on := yes

track.subject := --template $(template.files)
track = pc-patch $(track.options) $(take) $(track.subject) $(scan.folder:%=--scans %) $(rate) --frames $1
track.inputs = $(template.files) work/plan/calibration work/plan/pictures/$1 $(scan.chunk)
track.outputs = --output $1.ply
track.repair = --start $(repair.mesh.$1)
track.files := $(call tracker.files,track)

work/track/%.ply work/track/%.state: $$(call chunk-inputs,track)
	$(call track-chunk,track) $(machine)

.PRECIOUS: work/track/%.ply work/track/%.state

track.scout = pc-patch --cameras work/proxy/cameras.txt --pictures work/proxy $(track.subject) \
    $(scan.folder:%=--scans %) $(rate) --frames $1
track.scout-inputs = $(template.files) work/proxy/cameras.txt work/proxy/$1.tif $(scan.chunk)
track.scout-outputs = $(track.outputs)

$(call only-for,default,ANCHORS)
$(call only-for,paper,PRESET SEARCH)

# track: the template follows the skin's pattern, by dense photometric tracking. See lib/tracking.mk.

trackers += track
watchers += track
meshes += track
track.options := $(call options,pc-patch,METHOD=method STIFFNESS=stiffness SPACING=spacing \
    ANCHORS=anchors PRESET=preset SEARCH=search)
track.reads := pictures
track.repairs := mesh
track.runs-on := yes

track.masked := $(and $(call uses,masks),$(call not,$(paper)))
track.subject := --template $(template.files)
track = pc-patch $(track.options) $(take) $(track.subject) $(scan.folder:%=--scans %) \
    $(if $(track.masked),$(masks.option)) $(rate) --frames $1
track.inputs = $(template.files) work/plan/calibration work/plan/pictures/$1 $(scan.chunk) \
    $(if $(track.masked),$(masks.chunk))

# A loss that lasts to the end of the run is a failure. That is no part of the stamp, which has no
# chunk, so that a run can be cut short or made longer and keep its work.
track.end = $(if $(direction.$1),$(first),$(lastword $(subst -, ,$(frames))))
track.outputs = --output $1.ply$(if $(paper),,$(if $2, --found-by $(call track.end,$2)))
track.repair = --start $(repair.mesh.$1)
track.files := $(call tracker.files,track)

work/track/%.ply work/track/%.state: $$(call chunk-inputs,track)
	$(call track-chunk,track) $(machine)

.PRECIOUS: work/track/%.ply work/track/%.state

track.scout = pc-patch --no-warn --cameras work/proxy/cameras.txt --pictures work/proxy $(track.subject) \
    $(scan.folder:%=--scans %) $(rate) --frames $1
track.scout-inputs = $(template.files) work/proxy/cameras.txt work/proxy/$1.tif $(scan.chunk)
track.scout-outputs = --output $1.ply

$(call only-for,default,ANCHORS)
$(call only-for,paper,PRESET SEARCH)

# scan: a surface for each frame by multi-view stereo, with its holes filled from the hulls.

$(call setting,SCANS,given|stereo|none,each frame's surface: from scans/, by stereo, or neither \
    (default: scans/ if it is there, else stereo for face and hulls for studio))
scan.source := $(or $(setting.SCANS),$(if $(call has,scans),given,$(scan.default)))
scan.given := $(filter given,$(scan.source))

scan.when ?= $(filter stereo,$(scan.source))
scan.options := $(call options,pc-stereo,NEAR=near FAR=far VOXEL=voxel)
scan.reads := pictures
scan.files := $(chunks:%=work/scan/%.ply)

# For later stages: where the scans are, given or made, and a chunk's file of them, if there are any.
scan.folder := $(if $(scan.given),work/take/scans,$(if $(call uses,scan),work/scan))
scan.chunk = $(if $(scan.given),work/plan/scans/$1,$(scan.folder:=/$1.ply))

scan.fill = $(if $(call uses,hull),work/hull/$*.ply)
scan.masks = $(call masks.chunk,$*)
scan.isolation = $(and $(scan.masks),$(filter close-up,$(traits)),$(call not,$(paper)),--isolate)
scan = pc-stereo $(scan.options) $(take) $(scan.masks:%=--masks %) $(scan.isolation) $(scan.fill:%=--fill %) \
    --frames $(frames.$*) --output $@
work/scan/%.ply: work/plan/pictures/% work/plan/calibration $$(scan.masks) $$(scan.fill) $$(call stamp,scan)
	$(progress) $(scan) $(machine)

$(if $(filter stereo,$(setting.SCANS)),$(if $(call has,pictures),,$(call \
    refuse-setting,: SCANS=stereo needs video/ or images/)))
$(if $(scan.given),$(if $(call has,scans),,$(call refuse-setting,: SCANS=given needs scans/)))

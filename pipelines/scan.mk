# The scan stage: a surface for each frame by stereo. $(scan.folder) is where the scans are, given or
# made, and $(call scan.needs,CHUNK) what a rule depends on for a chunk's. Both are empty if there are none.

define scan.stereo
work/scan/$1.ply: work/plan/scan.settings work/plan/calibration work/plan/pictures/$1 \
		$(if $(call plan.runs,masks),work/masks/$1.tif) $(if $(call plan.runs,hull),work/hull/$1.ply) \
		| work/scan
	$$(call plan.tool,pc-stereo,scan,$(plan.count.$1)) $$(plan.take) \
		$(if $(call plan.runs,masks),--masks work/masks/$1.tif) \
		$(if $(call plan.runs,hull),--fill work/hull/$1.ply) --frames $(plan.frames.$1) --output $$@
endef
$(call plan.rules,scan,scan.stereo)

scan.made = $(if $(call plan.runs,scan),work/scan/$1.ply)
scan.folder := $(if $(call plan.holds,scans),work/take/scans,$(if $(call plan.runs,scan),work/scan))
scan.needs = $(if $(call plan.holds,scans),work/plan/scans/$1,$(scan.made))

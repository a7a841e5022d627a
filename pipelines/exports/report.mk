# report.html: it compares the result with the stages before it, or with the meshes that were given.

report.options := $(call options,pc-report,$(playback))
report.reads := $(call has,pictures)
report.results := report.html

report.earlier := $(if $(filter work/take/%,$(coarse.folder)),coarse=$(coarse.folder)) \
    $(foreach name,$(filter-out $(mesh.stage),$(call runs,$(meshes))),$(name)=work/$(name))
report.meshes = --input mesh --name $(mesh.stage) $(exports.texture) \
    $(addprefix --earlier ,$(call joined,$(comma),$(report.earlier))) $(masks.option)

# The errors of each stage that made or refined the cameras.
report.calibrators := $(filter board locate,$(provided)) $(call runs,cameras)
report.errors := $(foreach name,$(report.calibrators),$(name)=work/$(name)/errors.tsv)

report = pc-report $(report.options) $(corrected.take) $(exports.poses) $(if $(exports.meshes),$(report.meshes)) \
    $(refined.clock) $(addprefix --errors ,$(call joined,$(comma),$(report.errors))) \
    --frames $(frames) --about work/plan/about --times work/times.tsv --output $@
report.html: work/plan/about $(corrected.inputs) $(exports.footage) $(exports.inputs) $$(call stamp,report)
	$(progress) $(report) $(machine)

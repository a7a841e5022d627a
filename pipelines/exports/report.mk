# report.html: it compares the result with the stages before it, or with the meshes that were given.

report.options := $(call options,pc-report,$(playback) $(if $(exports.posed),CUTOFF=cutoff))
report.reads := $(call has,pictures)
report.results := report.html

report.earlier := $(if $(filter work/take/%,$(coarse.folder)),coarse=$(coarse.folder)) \
    $(foreach name,$(filter-out $(mesh.stage),$(call runs,$(meshes))),$(name)=work/$(name))
report.meshes = --input mesh --name $(mesh.stage) $(exports.texture) \
    $(addprefix --earlier ,$(call joined,$(comma),$(report.earlier))) $(masks.option)

# The errors of each stage that made or refined the cameras.
report.calibrators := $(filter board locate,$(provided)) $(call runs,cameras)
report.errors := $(foreach name,$(report.calibrators),$(name)=work/$(name)/errors.tsv)

# The stages whose warnings it lists. The other exports are made meanwhile, and do not bear on the result.
report.stages := $(call stage.planned,$(call runs,$(stage.names) $(results) texture))
report.warners := $(provided) $(report.stages) $(if $(split),$(split.folders)) $(repaired.folders) $(JOINTS)

report = pc-report $(report.options) $(corrected.take) $(exports.poses) $(exports.tracks) \
    $(if $(exports.meshes),$(report.meshes)) $(refined.clock) \
    $(addprefix --errors ,$(call joined,$(comma),$(report.errors))) \
    --frames $(frames) --about work/plan/about --times work/times.tsv \
    --work work --stages $(call joined,$(comma),$(report.warners)) --output $@
report.html: work/plan/about work/plan/warnings $(corrected.inputs) $(exports.footage) $(exports.inputs) \
    $$(call stamp,report) | $$(foreach name,$$(report.stages),$$(call stage.target,$$(name)))
	$(progress) $(report) $(machine)

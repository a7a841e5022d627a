# The exports that are made from the finished result. Each waits for mesh/ and joints.tsv, so that no
# failure here can cost those.

exports.meshes := $(call plan.runs,mesh)
exports.posed := $(call plan.runs,motion)
exports.needs := $(if $(exports.meshes),$(MESH)) $(if $(exports.posed),$(JOINTS) $(motion.poses))
exports.texture := $(if $(call plan.runs,texture),--texture texture$(if $(plan.per-frame),,.png))
exports.poses := $(if $(exports.posed),--body $(pose.body) --poses $(motion.poses))
exports.command = $(call plan.tool,pc-export,$1) $(plan.take)

result: $(if $(call plan.runs,preview),preview.mp4) $(if $(call plan.runs,glb),performance.glb) \
	$(if $(call plan.runs,report),report.html) $(if $(call plan.runs,obj),work/obj.done) \
	$(if $(call plan.runs,pc2),performance.pc2) $(if $(call plan.runs,trc),motion.trc)

exports.footage := $(foreach footage,$(firstword $(call plan.holds,pictures masks)), \
	$(if $(call plan.runs,preview report),$(plan.chunks:%=work/plan/$(footage)/%)))

# The preview waits for the meshes but does not read them, so it is current (make -q) whatever they are.
exports.wait := $(if $(findstring q,$(firstword -$(MAKEFLAGS))),,$(exports.needs))

preview.mp4: work/plan/preview.settings $(plan.aimed-needs) $(exports.footage) \
		$(if $(exports.meshes),$(result.chunks),$(JOINTS)) | $(exports.wait)
	$(call plan.tool,pc-render,preview,$(plan.count)) $(plan.aimed-take) --preview $(if \
		$(exports.meshes),--input work/$(result.stage),--body $(pose.body) --poses $(JOINTS)) --output $@

performance.glb: work/plan/glb.settings $(exports.needs)
	$(call exports.command,glb) $(if $(exports.meshes),--input mesh $(exports.texture)) $(exports.poses) \
		$(rig.bindings:%=--bindings %) --output $@

exports.wavefront = --input mesh $(exports.texture) $(result.polygons:%=--polygons %)

# The material names the texture from the folder that it ends up in, so it is written beside that.
work/obj.done: work/plan/obj.settings $(exports.needs)
	$(call exports.command,obj) $(exports.wavefront) --output 'obj.part/%06d.obj'
	@$(call result.move,obj.part,obj) && : > $@

performance.pc2: work/plan/pc2.settings $(exports.needs)
	$(call exports.command,pc2) $(exports.wavefront) --output $@

motion.trc: work/plan/trc.settings $(exports.needs)
	$(call exports.command,trc) $(exports.poses) --output $@

# The report compares the result with the stages before it, or with the meshes that were given.
exports.stages := $(if $(exports.meshes),$(call plan.runs,pose surface track fit refine))
exports.earlier := $(if $(filter work/take/%,$(refine.input)),coarse=$(refine.input)) \
	$(foreach stage,$(filter-out $(result.stage),$(exports.stages)),$(stage)=work/$(stage))
exports.comma := ,

report.html: work/plan/report.settings work/plan/about $(plan.aimed-needs) $(exports.footage) \
		$(exports.needs)
	$(call plan.tool,pc-report,report,$(plan.count)) $(plan.aimed-take) $(exports.poses) \
		$(if $(exports.meshes),--input mesh --name $(result.stage) $(exports.texture) \
			$(addprefix --earlier ,$(subst $() ,$(exports.comma),$(strip $(exports.earlier)))) \
			$(if $(call plan.runs,masks),--masks work/masks)) \
		--frames $(plan.frames) --about work/plan/about --times work/times.tsv --output $@

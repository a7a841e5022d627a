# The joints, body and pose stages.

pose.body := work/body/body.txt
pose.skeleton := $(if $(call plan.holds,skeleton),--skeleton work/take/skeleton.txt)
pose.start-needs := work/plan/start work/plan/calibration \
	$(if $(call plan.holds,skeleton),work/plan/skeleton)

# $(call pose.footage,CHUNK) is the option for a chunk's footage, and pose.footage-needs its files.
pose.masks = $(if $(call plan.runs,masks),work/masks/$1.tif)
pose.footage = $(plan.take) $(addprefix --masks ,$(call pose.masks,$1))
pose.footage-needs = work/plan/calibration work/plan/pictures/$1 $(call pose.masks,$1)

# The same for the first frame, which alone may have masks.
pose.first-masks := $(if $(call plan.holds,first-masks),work/rig/masks.tif,$(call \
	pose.masks,$(firstword $(plan.chunks))))
pose.first = $(plan.take) $(pose.first-masks:%=--masks %) --frames $(plan.first)
pose.first-needs := work/plan/calibration work/plan/pictures/$(firstword $(plan.chunks)) \
	$(pose.first-masks)

# Joints: the take's own, triangulated from clicks or OpenPose's files, or found in the template.
ifneq ($(call plan.runs,joints),)
pose.joints := work/joints/joints.txt
$(pose.joints): work/plan/joints.settings $(pose.start-needs) | work/joints
ifeq ($(plan.start),$(plan.template))
	$(call plan.tool,pc-stance) --input work/take/$(plan.template) --output $@
else
	$(call plan.tool,pc-joints,joints) $(plan.take) \
		--input work/take/$(plan.start) --frames $(plan.first) --output $@
endif
else
pose.joints := work/take/joints.txt
endif

# Body: the skeleton sized to the joints, then its girth and colours from the first frame. The two
# tools share the stage's options out.
pose.sizing := $(filter %-trust-sides,$(plan.options.body))
plan.options.girth := $(filter-out $(pose.sizing),$(plan.options.body))

work/body/sized.txt: work/plan/body.settings $(pose.start-needs) \
		$(if $(call plan.runs,joints),$(pose.joints)) $(if $(plan.template),work/plan/template) \
		| work/body
	$(call plan.tool,pc-body) $(pose.sizing) $(plan.cameras) $(pose.skeleton) --joints $(pose.joints) \
		$(plan.template:%=--template work/take/%) --output $@

$(pose.body): work/body/sized.txt $(pose.first-needs)
	$(call plan.tool,pc-girth,girth) $(pose.first) $(if $(plan.template),--keep-shape) \
		--input $< --output $@

# The files of the stages up to here that run.
pose.early := $(if $(call plan.runs,masks),$(plan.chunks:%=work/masks/%.tif)) \
	$(if $(call plan.runs,joints),$(pose.joints)) $(if $(call plan.runs,body),$(pose.body))

# Pose: each chunk starts from the state that the one before it saved.
define pose.chunk
work/pose/$1.tsv work/pose/$1.state &: work/plan/pose.settings $(pose.body) \
		$(call pose.footage-needs,$1) $(plan.before.$1:%=work/pose/%.state) | work/pose
	$$(call plan.tool,pc-pose,pose,$(plan.count.$1)) $$(call pose.footage,$1) --body $(pose.body) \
		--frames $(plan.frames.$1) $(plan.before.$1:%=--resume work/pose/%.state) \
		--save work/pose/$1.state --output work/pose/$1.tsv
endef
$(call plan.rules,pose,pose.chunk)

# The joints, body and pose stages.

include $(plan.folder)track.mk

pose.body := work/body/body.txt
pose.skeleton := $(if $(call plan.holds,skeleton),--skeleton work/take/skeleton.txt)
pose.start-needs := work/plan/start work/plan/calibration \
	$(if $(call plan.holds,skeleton),work/plan/skeleton)

# The options for the footage, and $(call pose.footage-needs,CHUNK) a chunk's files of it.
pose.masks = $(if $(call plan.runs,masks),work/masks/$1.tif)
pose.footage = $(plan.take) $(if $(call plan.runs,masks),--masks work/masks)
pose.footage-needs = work/plan/calibration work/plan/pictures/$1 $(call pose.masks,$1)

# The same for the origin, which alone may have masks.
pose.first-masks := $(if $(call plan.holds,first-masks),work/rig/masks.tif,$(call \
	pose.masks,$(plan.origin-chunk)))
pose.first = $(plan.take) $(pose.first-masks:%=--masks %) --frames $(plan.origin)
pose.first-needs := work/plan/calibration work/plan/pictures/$(plan.origin-chunk) \
	$(pose.first-masks)

# Joints: the take's own, triangulated from clicks or OpenPose's files, or found in the template.
ifneq ($(call plan.runs,joints),)
pose.joints := work/joints/joints.txt
$(pose.joints): work/plan/joints.settings $(pose.start-needs) | work/joints
ifeq ($(plan.start),$(plan.template))
	$(call plan.tool,pc-stance) --input work/take/$(plan.template) --output $@
else
	$(call plan.tool,pc-joints,joints) $(plan.take) \
		--input work/take/$(plan.start) --frames $(plan.origin) --output $@
endif
else
pose.joints := work/take/joints.txt
endif

# Body: the skeleton sized to the joints, then its girth and colours from the origin. The two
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

# A repair's pose: from its joints, its clicks, or else its mesh, for which the recipe sets
# pose.skin and pose.skin-needs.
pose.repair-joints = $(or $(plan.repair-joints.$1),$(if $(plan.repair-clicks.$1),work/body/$1.joints))
define pose.repose
work/body/$1.joints: work/plan/course/$1 work/plan/calibration | work/body
	$$(call plan.tool,pc-joints) $$(plan.take) --input $(plan.repair-clicks.$1) --output $$@

work/body/$1.start: work/plan/course/$1 $(pose.body) \
		$(if $(pose.repair-joints),$(filter work/body/%,$(pose.repair-joints)),$(pose.skin-needs))
	$$(call plan.tool,pc-repose) --frame $(plan.repaired.$1) --output $$@ $(if $(pose.repair-joints), \
		--body $(pose.body) --joints $(pose.repair-joints),$(pose.skin) --mesh $(plan.repair-mesh.$1))
endef
$(foreach chunk,$(plan.chunks),$(if $(plan.repaired.$(chunk)),$(eval $(call pose.repose,$(chunk)))))

pose.stage := pose
pose.outputs := tsv
pose.runs-on := yes
pose.needs := $(pose.body)
pose.reads = $(pose.footage-needs)
pose.command = $(call plan.tool,pc-pose,pose,$2) $(pose.footage) --body $(pose.body) --frames $1
pose.repair-needs = work/body/$1.start
pose.repair = --start $(pose.repair-needs)

scout.outputs := tsv
scout.needs := work/proxy/cameras.txt $(pose.body)
scout.reads = work/proxy/$1.tif
scout.command = $(call plan.tool,pc-pose,,$2) $(track.proxy-footage) \
	$(if $(call plan.runs,masks),--masks work/proxy-masks) --body $(pose.body) --rough --frames $1
scout.repair-needs = $(pose.repair-needs)
scout.repair = $(pose.repair)
$(call track.proxies,--body,$(pose.body),$(call plan.runs,masks))
$(call track.rules,pose)

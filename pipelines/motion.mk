# joints.tsv and motion.bvh, from the last stage that gives poses. A user's rule can depend on
# $(JOINTS).

JOINTS := joints.tsv
motion.poses := work/motion.tsv
motion.input := work/$(lastword $(call plan.runs,pose surface))
motion.needs := $(pose.body) $(plan.chunks:%=$(motion.input)/%.tsv)
motion.command = $(call plan.tool,pc-motion,$1) $(plan.take) --body $(pose.body) \
	--input $(motion.input)

ifneq ($(call plan.runs,motion),)
result: $(JOINTS)

$(JOINTS) $(motion.poses) &: work/plan/motion.settings $(motion.needs)
	$(call motion.command,motion) --joints $(JOINTS) --output $(motion.poses)
endif

ifneq ($(call plan.runs,bvh),)
result: motion.bvh

motion.bvh: work/plan/bvh.settings $(motion.needs)
	$(call motion.command,bvh) --bvh $@
endif

# joints.tsv and motion.bvh, from the pose stage. A user's rule can depend on $(JOINTS).

JOINTS := joints.tsv
motion.needs := $(pose.body) $(plan.chunks:%=work/pose/%.tsv)
motion.command = $(call plan.tool,pc-motion,$1) $(plan.take) --body $(pose.body) --input work/pose

ifneq ($(call plan.runs,motion),)
result: $(JOINTS)

$(JOINTS): work/plan/motion.settings $(motion.needs)
	$(call motion.command,motion) --joints $@
endif

ifneq ($(call plan.runs,bvh),)
result: motion.bvh

motion.bvh: work/plan/bvh.settings $(motion.needs)
	$(call motion.command,bvh) --bvh $@
endif

# mesh/ and the exports, from the last stage that runs. A user's rule can depend on $(MESH).

MESH := work/mesh.done
result.stage := $(lastword $(call plan.runs,track fit refine))

ifneq ($(call plan.runs,mesh),)
result: $(MESH)

# perfcap has removed a stale mesh/, unless a user keeps files of their own in it. Those stay.
$(MESH): work/plan/mesh.settings $(plan.chunks:%=work/$(result.stage)/%.ply)
	pc-split --input work/$(result.stage) 'work/mesh/%06d.ply'
	@if [ -d mesh ]; then \
		find work/mesh -type f -exec mv -t mesh/ {} + && rmdir work/mesh; \
	else mv -T work/mesh mesh; fi && : > $@
endif

ifneq ($(call plan.runs,preview),)
result: preview.mp4

preview.mp4: $(MESH) work/plan/preview.settings work/plan/calibration \
		$(foreach footage,$(firstword $(call plan.holds,pictures masks)), \
			$(plan.chunks:%=work/plan/$(footage)/%))
	$(call plan.tool,pc-render,preview,$(plan.count)) $(plan.take) --preview \
		--input work/$(result.stage) --output $@
endif

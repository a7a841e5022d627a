# Corrected joints are a constraint on the frames round them. For the repair that chunk C starts at:
#   work/T-beyond/C.tsv    the tracker T goes on past it for a while, as if it were not there
#   work/corrected/C.tsv   that track's pose, changed to meet the joints
#   work/T-lead/C.tsv      T goes from the repair the other way, over frames that it has tracked already
# From these, pc-repair changes the chunks nearby. work/repaired has them, and copies of the others, and
# later stages read it in place of the tracker's folder. A repair that has a mesh is only a restart.

repaired.makefile := $(lastword $(MAKEFILE_LIST))
repaired.trackers := $(foreach name,$(call uses,$(trackers)),$(if $(filter joints,$($(name).repairs)),$(name)))
repaired.tracker := $(filter $(tracker),$(repaired.trackers))
repaired.starts := $(if $(repaired.tracker),$(foreach name,$(chunks),$(if $(lead.$(name)),$(name))))
repaired.starts := $(strip $(repaired.starts))
repaired.reach = $(sort $(lead.chunks.$1) $(beyond.chunks.$1))
repaired.chunks := $(sort $(foreach name,$(repaired.starts),$(call repaired.reach,$(name))))
repaired.folders := $(if $(repaired.tracker),corrected repaired $(foreach name,$(trackers),$(name)-lead $(name)-beyond))

# For later stages: the folder in work/ with a stage's chunks, or with those among $2. One that is far
# from all repairs reads the same as without them, and so is not made again.
repaired.stage = $(if $(and $(filter $1,$(repaired.tracker)),$(filter $(or $2,%),$(repaired.chunks))),repaired,$1)

# For pc-motion: all the corrected poses.
repaired.held := $(if $(repaired.starts),work/corrected/all.tsv)

ifneq ($(repaired.starts),)
repaired.kinds = $(suffix $(filter work/%,$(call $1.outputs,work/stem)))
repaired.has-meshes = $(filter .ply,$(call repaired.kinds,$1))
repaired.first := $(firstword $(repaired.trackers))

# These two tracks may well be lost. The published surface tracker refines the first tracker's poses.
repaired.poses = $(if $(and $(paper),$(filter-out $(repaired.first),$1)),work/$(repaired.first)-$2/$*.tsv)
repaired.outputs = $(addprefix --poses ,$(repaired.poses)) $(if $(repaired.has-meshes),--no-stop-when-lost) \
    $(call $1.outputs,work/$1-$2/$*)
repaired.inputs = $(foreach name,$($2.chunks.$*),$(call $1.inputs,$(name))) $(repaired.poses) \
    $(call stamp.record,work/$1-$2/$*.tsv,repaired,$(call repaired.$2,$1))

repaired.lead = $(call $1,$(lead.$*)) $(if $(direction.$*),,--backwards) --resume work/$1/origin.state \
    $(call $1.repair,$*) $(call repaired.outputs,$1,lead)
repaired.lead-inputs = work/$1/origin.state $(call $1.repair-inputs,$*) $(call repaired.inputs,$1,lead)

# A split track leaves no checkpoints, so there it starts anew from the frame before.
repaired.is-split = $(and $(split),$(filter $1,$(tracker)))
repaired.before = $(if $(repaired.is-split),$(addprefix work/$1/$(behind.$*),$(repaired.kinds)))
repaired.state = work/$1/$(if $(repaired.is-split)$(and $(direction.$*),$(filter $(origin.chunk), \
    $(behind.$*))),origin,$(behind.$*)).state
repaired.beyond = $(call $1,$(if $(repaired.is-split),$(beyond.anew.$*),$(beyond.$*))) $(direction.$*) \
    --resume $(repaired.state) $(addprefix --start ,$(filter %.tsv,$(repaired.before))) \
    $(addprefix --start-mesh ,$(filter %.ply,$(repaired.before))) $(call repaired.outputs,$1,beyond)
repaired.beyond-inputs = $(repaired.state) $(repaired.before) $(call repaired.inputs,$1,beyond)

define repaired.rule
$(addprefix work/$1-$2/%,$(repaired.kinds)): $$$$(call repaired.$2-inputs,$1)
	$$(call repaired.$2,$1) $$(machine)
repaired.files += $(foreach name,$(repaired.starts),$(addprefix work/$1-$2/$(name),$(repaired.kinds)))
endef
repaired.files := $(repaired.starts:%=work/corrected/%.tsv) $(repaired.held)
$(foreach name,$(repaired.trackers),$(foreach side,lead beyond,$(eval $(call repaired.rule,$(name),$(side)))))

repaired.correct = pc-repose --body $(body.file) --joints $(body.repaired) --frame $(repair.$*) \
    --track work/$(tracker)-beyond/$*.tsv --output $@
$(repaired.starts:%=work/corrected/%.tsv): work/corrected/%.tsv: work/plan/course/% $$(body.clicked) \
    work/$(tracker)-beyond/%.tsv $$(call stamp,repaired.correct)
	$(repaired.correct) $(machine)

repaired.join = cat $(repaired.starts:%=work/corrected/%.tsv) > $@
$(repaired.held): $(repaired.starts:%=work/corrected/%.tsv) $$(call stamp,repaired.join)
	@$(repaired.join)

# A start that names every joint owes nothing to the track, so no change before it reaches past it. One
# that took some joints from the track gave those a confidence of 0.
repaired.track = $(if $(lead.$*),work/$(repaired.first)-beyond/$*.tsv)
$(repaired.starts:%=work/body/%.start): work/body/%.start: \
    $$(if $$(findstring $$(tab)0.000$$(tab),$$(file <$$@)),,|) $$(repaired.track)

repaired.near = $(strip $(foreach name,$(repaired.starts),$(if $(filter $*,$(call repaired.reach,$(name))),$(name))))
repaired.operands = $(foreach name,$(repaired.near),$(patsubst %,work/%/$(name).tsv,corrected $(tracker)-lead $(tracker)-beyond))
repaired.own := $(call repaired.kinds,$(tracker))
repaired.blend = pc-repair --poses work/$(tracker) $(direction.$*) --frames $(frames.$*) --whole $(frames) $(rate) \
    $(if $(filter .ply,$(repaired.own)),$(rig.skin) --meshes work/$(tracker) --meshes-out work/repaired/$*.ply, \
    --body $(body.file)) --output work/repaired/$*.tsv $(repaired.operands)
repaired.chunk = $(if $(repaired.near),$(repaired.blend),cp $(addprefix work/$(tracker)/$*,$(repaired.own)) work/repaired)
repaired.chunk-inputs = $(addprefix work/$(tracker)/$*,$(repaired.own)) $(repaired.operands) \
    $(foreach name,$(repaired.near),$(patsubst %,work/$(tracker)/%.tsv,$(call repaired.reach,$(name))))
$(addprefix work/repaired/%,$(repaired.own)): $$(repaired.chunk-inputs) $$(call stamp,repaired.chunk,work/repaired/$$*.tsv)
	$(repaired.chunk) $(if $(repaired.near),$(machine))
repaired.files += $(foreach name,$(chunks),$(addprefix work/repaired/$(name),$(repaired.own)))

# A tracker of the pose alone has the skinned template for its meshes.
ifneq ($(and $(filter $(tracker),$(meshes)),$(call not,$(filter .ply,$(repaired.own)))),)
repaired.skin = pc-skin $(rig.skin) --input work/repaired/$*.tsv --output $@
$(chunks:%=work/repaired/%.ply): work/repaired/%.ply: work/repaired/%.tsv work/$(tracker)/%.ply $$(call stamp,repaired.skin)
	$(repaired.skin) $(machine)
endif

$(repaired.files): | $$(@D)
$(addprefix work/,$(repaired.folders)):
	@mkdir -p $@
endif

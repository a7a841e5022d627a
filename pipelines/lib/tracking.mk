# What the rules of all trackers share. The stage of a tracker T adds T to `trackers`, and defines:
#   $(call T,FRAMES)               its command, up to the options of the schedule and the outputs
#   $(call T.inputs,CHUNK)         what a chunk is tracked from
#   $(call T.outputs,STEM,CHUNK)   the options that write the files STEM.ply or STEM.tsv
#   $(call T.repair,CHUNK)         the options that start it from a repair; T.repair-inputs likewise
#   T.runs-on                      set if one command should go on through several chunks
#   T.scout, T.scout-inputs, T.scout-outputs, T.subject    for SPLIT: see lib/split.mk
#
# Tracking goes away from the origin, both ways, and each chunk resumes from the checkpoint that the
# previous one saved. The first chunk backwards, and one that starts at a repair, resume from
# origin.state, which knows the subject's appearance from the origin alone.

trackers :=
tracker = $(lastword $(or $(call runs,$(trackers)),$(call uses,$(trackers))))

# The published trackers go from frame to frame, and with one chunk each way there is nothing to split.
split = $(and $(tracker),$(call not,$(paper)),$(split.asked),$(split.joins))
split.asked := $(filter on,$(or $(setting.SPLIT),$(if $(engine),on)))
split.joins := $(if $(describing)$(strip $(foreach name,$(chunks),$(previous.$(name)))),yes)
split.folders := proxy proxy-masks scout piece

# Left alone, make starts every chunk of one stage before any of the next. With $$(call paced-by,STAGE)
# among its order-only prerequisites, a rule keeps at most two chunks ahead of that stage, so that all
# work at once. A cluster has room for all chunks, and going both ways takes them in another order.
paced = $(and $(planned),$(call not,$(engine)$(split)),$(filter $(first),$(origin)),$(call runs,$1))
paced-by = $(if $(paced),$(filter $(before.$(before.$*):%=work/$1/%.ply),$($1.files)))

# One stamp serves all chunks, as work/plan/course/CHUNK holds the frames and repair of each.
tracker.stamp = $(call stamp.record,work/$1,$1,$(call $1,$(origin)) $(call $1.outputs,STEM) $(if $(split),split))

# The files of chunk $2, and of all chunks.
tracker.outputs = $(filter work/%,$(call $1.outputs,work/$1/$2,$2))
tracker.made = $(tracker.outputs) $(if $(and $(split),$(filter $1,$(tracker))),,work/$1/$2.state)
tracker.files = $(foreach name,$(chunks),$(call tracker.made,$1,$(name)))

# The checkpoint that a chunk resumes from, if $2 is the previous chunk.
tracker.state = $(if $(filter $(chunk),$(origin.chunk)),,work/$1/$(or $2,origin).state)
tracker.resume = $(direction.$(chunk)) $(if $(repair.$(chunk)),$(call $1.repair,$(chunk))) \
    $(addprefix --resume ,$(tracker.state))
tracker.needs = $(call $1.inputs,$(chunk)) $(tracker.stamp) work/plan/course/$(chunk) $(tracker.state) \
    $(if $(repair.$(chunk)),$(call $1.repair-inputs,$(chunk)))

# A tracker that stopped after each chunk would have to decode its way back from a key frame. One that
# runs on makes the next few chunks too, so it waits for their inputs.
tracker.onward = $(if $($1.runs-on),$(onward.$2))
tracker.waits = $(foreach name,$(previous.$(chunk)),$(call tracker.made,$1,$(name))) \
    $(foreach name,$(call tracker.onward,$1,$(chunk)),$(call $1.inputs,$(name)) work/plan/course/$(name))

# Make may have judged a chunk before the previous one ran on through it, so its recipe looks again.
tracker.is-made = $(and $(filter $(chunk),$(call tracker.onward,$1,$(previous.$(chunk)))), \
    $(call are-made,$(call tracker.made,$1,$(chunk))))
are-made = $(and $(call not,$(call flag,n)),$(call not,$(shell find $^ $(patsubst %,-newer % -o,$1) -false 2>&1)))

tracker.step = $(call $1,$2) $(call tracker.resume,$1,$(previous.$(chunk))) \
    --save work/$1/$3.state $(call $1.outputs,work/$1/$3,$(chunk))

# The prerequisites and the command of a tracker's rule.
chunk-inputs = $(call tracker.needs,$1,$(previous.$(chunk))) | $(tracker.waits)
track-chunk = $(if $(tracker.is-made),@:,$(progress) $(if $(call tracker.onward,$1,$(chunk)),$(call \
    tracker.step,$1,$(run.$(chunk)) --chunk $(chunk-size),%06d),$(call tracker.step,$1,$(frames.$(chunk)),$(chunk))) \
    $(call watch,$1))

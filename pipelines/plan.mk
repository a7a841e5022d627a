# Reads the plan of a run and names what the rules share. Make runs in the result's folder, and sees
# the take only through the link work/take.
#
# perfcap writes work/plan/plan.mk:
#   plan.stages, plan.options.STAGE     the stages that run, and the options that settings give them
#   plan.folders                        those of them that keep files in work/
#   plan.has, .template, .start         what the take holds
#   plan.engine                         slurm or parallel, if the tools run on a cluster
#   plan.only                           the option that picks the cameras
#   plan.per-frame                      the option for a texture a frame, if that is asked for
#   plan.first, .count, .frames         the frames of the run
#   plan.origin, .origin-chunk          where the template or joints belong, and tracking starts
#   plan.reference, .reference-chunk    where the surface gets its colours
#   plan.opening, .opening-chunks       the frames over which a template that we made is improved
#   plan.chunks                         the chunks' names; each has plan.frames.CHUNK, .count.CHUNK,
#                                       its neighbour .before.CHUNK, and .context.CHUNK,
#                                       whose frames lie in the chunks .near.CHUNK
#   plan.way.CHUNK, .from, .onto        the option for its direction; the chunks before and after it that way
#   plan.run.CHUNK, .onward             the frames, and the further chunks, that a tracker may run on through;
#                                       a chunk starts at each multiple of plan.chunk-size
#   plan.piece.CHUNK, .fade             its frames with their run-up; those of them that are faded into
#   plan.repaired.CHUNK                 a corrected frame that it starts at, whose files are
#                                       .repair-mesh.CHUNK, .repair-joints.CHUNK or .repair-clicks.CHUNK
# Beside it is a file for each setting and part of the take, which changes only when they do. Rules
# depend on those files, never on the take's own.

ifeq ($(filter grouped-target,$(.FEATURES)),)
$(error GNU make 4.3 or later is needed)
endif

# In a user's makefile, which sets TAKE and perhaps SETTINGS, nobody has made the plan yet.
ifneq ($(origin plan.machine),command line)
ifndef TAKE
$(error set TAKE to the take's folder before including a recipe)
endif
plan.quoted = '$(subst ','\'',$1)'
plan.made := $(shell perfcap --plan -- $(plan.recipe) $(call plan.quoted,$(TAKE)) . \
	$(foreach setting,$(SETTINGS),$(call plan.quoted,$(setting))))
ifneq ($(.SHELLSTATUS),0)
$(error perfcap could not plan the run)
endif
plan.machine := $(patsubst THREADS=%,--threads=%,$(filter THREADS=%,$(SETTINGS))) \
	$(patsubst SIMD=%,--simd=%,$(filter SIMD=%,$(SETTINGS)))
endif

include work/plan/plan.mk

.DELETE_ON_ERROR:
export OMP_WAIT_POLICY ?= passive
export PERFCAP_MAKING = $@
export PERFCAP_TIMELINES := work/timelines

plan.runs = $(filter $1,$(plan.stages))
plan.holds = $(filter $1,$(plan.has))

# $(call plan.tool,PROGRAM,STAGE,FRAME_COUNT) starts a command. The count is for the progress line.
plan.tool = $(if $(and $3,$(plan.watched)),PERFCAP_STEPS=$3) $1 $(plan.machine) $(plan.options.$2)
plan.take = --take work/take $(plan.only)
plan.cameras = --cameras work/take/calibration.txt $(plan.only)

# For the stages that paint or refine a mesh. A recipe may set plan.aimed to a better calibration.
plan.aimed-take = $(plan.take) $(plan.aimed:%=--cameras %)
plan.aimed-needs = work/plan/calibration $(plan.aimed)

# $(call plan.rules,STAGE,TEMPLATE) adds a template's rule for each chunk, if the stage runs. In the
# template, $1 is the chunk.
plan.rules = $(if $(call plan.runs,$1),$(foreach chunk,$(plan.chunks),$(eval $(call $2,$(chunk)))))

.PHONY: result
result:

ifneq ($(plan.engine),)
SHELL := bash
.SHELLFLAGS := work/pipelines/job.sh $(plan.engine) $(or $(patsubst --threads=%,%,$(filter --threads=%,$(plan.machine))),0)
.PHONY: plan.probe
plan.probe:
	probe
endif

$(addprefix work/,$(plan.folders)):
	@mkdir -p $@

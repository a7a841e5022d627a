# Reads the plan of a run, which perfcap writes to work/plan/run.mk:
#   version                      perfcap's
#   setting.NAME                 a setting's checked value; empty for the default
#   take.parts, take.template    what the take holds, and the name of its template
#   take.keypoints               its folder of another detector's keypoints, if those cover the run
#   take.retimed                 set if the keypoints that it was calibrated from cover the run
#   take.cameras                 how many have pictures
#   kept                         calibration.txt and offsets.txt, if those in OUT are the user's own
#   provided, provided.STAGE     the stages that have provided parts of the take, and those parts
#   providing, excerpt           the one that does so now, and the frames that suffice to calibrate from
#   only, rate, machine          the options for the cameras in use, the frame rate, and threads and SIMD
#   first, frames, count         the frames of the run
#   origin, origin.chunk         where the template or joints belong, and tracking starts
#   reference, reference.chunk   where the surface gets its colours
#   opening, opening.chunks      the frames over which a generated template is improved
#   chunks, chunk-size           the chunks' names; one starts at each multiple of the size
# and for each chunk C:
#   frames.C, count.C, before.C  its frames, and the chunk before it in time
#   context.C, near.C            the frames that smoothing over time reads, and the chunks that hold them
#   direction.C                  --backwards, if it lies before the origin
#   previous.C, next.C           the chunks that are tracked just before and after it
#   run.C, onward.C              the frames, and the further chunks, that a tracker may run on through
#   piece.C, fade.C              with SPLIT: its frames with their run-up, and those that are faded into
#   repair.C                     a corrected frame that it starts at, whose files are repair.mesh.C,
#                                repair.joints.C or repair.clicks.C
#   lead.C, beyond.C             if that has only joints: the frames that it may change, which are tracked
#                                before it and after it; lead.chunks.C and beyond.chunks.C hold them
#   behind.C, beyond.anew.C      the chunk of the frame tracked just before it, and beyond.C with that frame
#   uncut.C                      the chunk that would hold it if there were no repairs and no REFERENCE;
#                                those have uncut.chunks, uncut.frames.C, uncut.before.C and so on
#
# Make compares only dates, so it would miss a file that is gone or replaced by an older one. Rules
# therefore depend not on the take's files, but on stamps in work/plan that change whenever those do:
#   calibration, cameras, frames    the cameras' numbers, their names and sizes, and the run's frames
#   pictures/C, masks/C, scans/C, coarse/C, plates, first-masks, template, texture, start,
#   uncut-pictures/C, keypoints     if a stage has that word in NAME.reads
#   NAME, or NAME.files             if a stage reads any other file NAME.txt, or a folder NAME

ifdef describing
chunks := 000000
origin.chunk := 000000
else
# Unless perfcap has started this make, the plan is refreshed here. plan.arguments are the settings of
# the run that wrote OUT/Makefile. NAME?=value is a setting only if the recipe has one of that name.
ifndef planned
ifndef TAKE
$(error set TAKE to the take's folder before including a recipe)
endif
plan.typed := $(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),$(name)))
plan.settings := $(foreach assignment,$(SETTINGS),$(call quoted,$(assignment)))
plan.made := $(shell $(or $(plan.program),perfcap) --plan -- \
    $(call quoted,$(if $(findstring /,$(recipe.file)),,./)$(recipe.file)) $(call quoted,$(TAKE)) . \
    $(plan.settings) $(plan.arguments) $(if $(filter SETTINGS,$(plan.typed)),$(plan.settings)) \
    $(foreach name,$(plan.typed),$(call quoted,$(name)?=$($(name)))))
ifneq ($(.SHELLSTATUS),0)
$(error perfcap could not plan the run)
endif
endif
include work/plan/run.mk
endif

work/plan/%:
	$(error $@: no stage has that part of the take in its NAME.reads)

has = $(filter $1,$(take.parts))
take = --take work/take $(only)
cameras = --cameras work/take/calibration.txt $(only)

# The same for stages after `paths` and `cameras`, which may follow or refine them. A tracker takes the delays too.
refined.take = $(take) $(paths.option) $(refined.file:%=--cameras %)
refined.cameras = --cameras $(or $(refined.file),work/take/calibration.txt) $(only) \
    $(if $(moving),$(paths.option) --frame $(origin))
refined.clock = $(refined.offsets:%=--offsets %)
refined.inputs = work/plan/calibration $(refined.file) $(refined.offsets) $(paths.file)

# The calibration for stages that paint or refine a mesh. A stage before them may correct it.
corrected.take = $(take) $(paths.option) $(addprefix --cameras ,$(or $(corrected.file),$(refined.file)))
corrected.inputs = $(refined.inputs) $(corrected.file)

# Starts a command whose frames count towards perfcap's progress line: the chunk's, or else the run's.
progress = $(call progress.of,$(or $(count.$(chunk)),$(count)))
progress.of = $(if $(watched),PERFCAP_STEPS=$1)
chunk = $(notdir $(basename $@))

# The first chunk that starts at a corrected mesh. A template that is made must have that mesh's triangles.
remeshed.chunk = $(firstword $(foreach name,$(chunks),$(if $(repair.mesh.$(name)),$(name))))

export OMP_WAIT_POLICY ?= passive
export PERFCAP_MAKING = $@
export PERFCAP_TIMELINES := work/timelines

engine := $(filter-out local,$(setting.ENGINE))
ifneq ($(and $(engine),$(call not,$(describing))),)
SHELL := bash
.SHELLFLAGS := $(pipelines)/lib/job.sh $(engine) $(or $(setting.THREADS),0)
.PHONY: probe-cluster
probe-cluster:
	probe
endif

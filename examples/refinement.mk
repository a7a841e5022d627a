# What each part of the default refinement gains, on a made-up dancer before unequal cameras. Each
# row of refinement.tsv names a take, and the options that it was refined with.
#
#     make -f examples/refinement.mk      with the tools on PATH, in an empty folder

FRAMES ?= 20-27
SIZE ?= 800x800

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:

take.plain := --plain
take.slid := --slide 0.02
take.far := --coarse-error 0.03

options.paper := --method paper
options.no-shading := --shading 0
options.no-smoothing := --smoothing 0
options.sliding := --sliding 1

ROWS := patterned/coarse patterned/paper patterned/default patterned/no-smoothing \
	patterned/sliding plain/coarse plain/default plain/no-shading \
	slid/coarse slid/default slid/sliding far/coarse far/paper far/default

refinement.tsv: $(ROWS:=.row)
	{ printf 'take\trun\tsurface_mm\tnormal_deg\tvertex_mm\tjitter_mm\n' && cat $^; } | tee $@

%/calibration.txt:
	pc-synth --output $* --give video,coarse --frames $(FRAMES) --size $(SIZE) --gains 0.15 \
		$(take.$*)

.SECONDEXPANSION:
%.row: $$(@D)/calibration.txt
	$(if $(filter coarse,$(*F)),cat $(@D)/coarse/*.ply, \
		pc-refine --take $(@D) --input $(@D)/coarse $(options.$(*F))) \
	| pc-compare $(@D)/truth/mesh - \
	| awk '{ is[$$1] = $$2 } END { printf "$(@D)\t$(*F)\t%.2f\t%.2f\t%.2f\t%.2f\n", \
		1000 * is["surface"], is["angle"], 1000 * is["mean"], 1000 * is["jitter"] }' > $@

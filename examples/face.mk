# The comparison of Klaudiny and Hilton (2011), on a made-up face. It is described in
# perfcap-experiments(7).
#
#     make -f examples/face.mk      with the tools and gnuplot on PATH, in an empty folder

LAST ?= 49
SIZE ?= 640x640
EDGE ?= 0.004
SPEED ?= 1
SKINS ?= pattern markers plain
# More options for every run of the paper's method.
OPTIONS ?=

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
export LC_ALL := C

all: drift.tsv drift.png

TRACKERS := descent cooperative unanchored default
tracker.descent = --method paper --preset $(*D) --search descent $(OPTIONS)
tracker.cooperative = --method paper --preset $(*D) $(OPTIONS)
tracker.unanchored := --no-anchors

%/calibration.txt:
	pc-synth --output $* --shape face --skin $* --frames 0-$(LAST) --size $(SIZE) --edge $(EDGE) \
		--speed $(SPEED) --give video,template,scans

# SKIN/TRACKER.drift: each frame's mean vertex error, in millimetres.
.SECONDEXPANSION:
%.drift: $$(*D)/calibration.txt
	pc-patch --take $(*D) --template $(*D)/template.ply --scans $(*D)/scans $(tracker.$(*F)) \
	| pc-compare --in-order --table $(*D)/truth/mesh - | awk 'NR > 1 { print $$1 "\t" 1000 * $$2 }' > $@

RUNS := $(foreach skin,$(SKINS),$(TRACKERS:%=$(skin)/%.drift))

drift.tsv: $(RUNS)
	@{ printf 'skin\ttracker\tmean_mm\tlast_mm\n'; for run in $(basename $^); do \
		awk -v name="$${run/\//\\t}" '{ sum += $$2; last = $$2 } \
			END { printf "%s\t%.3f\t%.3f\n", name, sum / NR, last }' $$run.drift; \
	done; } | tee $@

drift.png: $(RUNS)
	gnuplot -e "set terminal pngcairo size 1200,450; set output '$@'; set key bottom right; \
		set multiplot layout 1,$(words $(SKINS)); set logscale y; set xrange [1:]; set yrange [0.005:30]; \
		set xlabel 'frame'; set ylabel 'mean vertex error (mm)'; do for [skin in '$(SKINS)'] { \
		set title skin; plot for [name in '$(TRACKERS)'] skin.'/'.name.'.drift' \
		with lines linewidth 2 title name }"

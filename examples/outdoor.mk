# The experiments of Robertini, Casas, Rhodin, Seidel and Theobalt (2016), on made-up takes. They
# are described in perfcap-experiments(7).
#
#     make -f examples/outdoor.mk      with the tools, Netpbm and gnuplot on PATH, in an empty folder

LAST ?= 39
SIZE ?= 640x480
EDGE ?= 0.015
VARIANT ?= 0
# CLOTHES=--plain leaves the Surface Gaussians little to hold on to.
CLOTHES ?=
GRASS ?= 0.15
# Cameras at right angles, of four.
PAIRS ?= cam1,cam2 cam2,cam3 cam3,cam4 cam1,cam4
# More options for every run of the papers' pose trackers.
OPTIONS ?=

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
export LC_ALL := C

all: terms.tsv terms.png pairs.tsv pairs.png edge.png feet.tsv feet.png grass.png

HELPER := awk -f '$(patsubst %.mk,%.awk,$(strip $(MAKEFILE_LIST)))'
PLOT = gnuplot -e "set terminal pngcairo size 900,500; set output '$@'; set key outside; $1"
# A comma that $(call) does not split at.
, := ,

DANCE := --outdoor --frames 0-$(LAST) --size $(SIZE) --edge $(EDGE) --variant $(VARIANT)
film.yard := $(DANCE) $(CLOTHES) --give images,masks,template,joints
film.meadow := $(DANCE) $(CLOTHES) --give images --grass $(GRASS)
film.plain := $(DANCE) --trousers --plain --views 4 --give images,template,joints
film.ball := --shape sphere --plain --no-shadows --frames 0 --views 1 --size 320x160 --give images

%/calibration.txt:
	pc-synth --output $* $(film.$*)

%.body: %/calibration.txt
	pc-body --joints $*/joints.txt --template $*/template.ply \
	| pc-girth --take $* --method paper --keep-shape --output $@

# The yard's rig serves the meadow too, so the template knows the shoes' colour, as a scan would.
template.ply usual.bindings &: yard.body
	pc-rig --take yard --body $< --template yard/template.ply --bindings usual.bindings --output template.ply

SKIN = --body yard.body --template template.ply --bindings $(filter %.bindings,$^)
tracker.overlap := --method paper --model overlap $(OPTIONS)
tracker.visibility := --method paper $(OPTIONS)

yard.poses meadow.poses: %.poses: %/calibration.txt yard.body
	pc-pose --take $* --body yard.body $(tracker.overlap) --output $@

stage-one.ply: yard.poses usual.bindings
skinned.ply: meadow.poses usual.bindings
stage-one.ply skinned.ply:
	pc-skin $(SKIN) --input $< --output $@

STAGE_TWO = pc-surface --take $(basename $<) --method paper --poses $< $(SKIN) --output $@

# The terms of Stage II, all from the same poses of Stage I.
TERMS := stage-one surface border both silhouettes
terms.surface := --border-weight 0
terms.border := --surface-weight 0
terms.silhouettes := --masks masks.tif

masks.tif: yard/calibration.txt
	pc-frames --take yard --masks --output $@

surface.ply border.ply both.ply silhouettes.ply: %.ply: yard.poses usual.bindings masks.tif
	$(STAGE_TWO) $(terms.$*)

%.f1: %.ply
	pc-compare --cameras yard/calibration.txt --table yard/truth/masks $< --output $@

terms.tsv: $(TERMS:=.ply)
	@{ printf 'terms\tf1\twrong_percent\tvertex_mm\n'; for name in $(TERMS); do printf %s $$name; \
		pc-compare --cameras yard/calibration.txt yard/truth/masks $$name.ply \
		| awk '{ is[$$1] = $$2 } END { printf "\t%.4f\t%.2f", is["f1"], is["wrong"] }'; \
		pc-compare yard/truth/mesh $$name.ply | awk '$$1 == "mean" { printf "\t%.1f\n", 1000 * $$2 }'; \
	done; } | tee $@

terms.png: $(TERMS:=.f1)
	$(call PLOT,set xlabel 'frame'; set ylabel 'silhouette F1'; plot for [name in '$(TERMS)'] \
		name.'.f1' using 1:(column('f1')) smooth unique linewidth 2 title name)

# Two cameras: Stage I, the visibility model, and the default tracker. The clothes are plain, as the
# first two give each Gaussian one colour. A file has the rows of all pairs.
TRACKERS := overlap visibility default

$(TRACKERS:=.errors): %.errors: plain.body
	for pair in $(PAIRS); do \
		pc-pose --take plain --only $$pair --body $< $(tracker.$*) \
		| pc-compare --joints --table plain/truth/joints.tsv - \
		| awk -v pair=$$pair 'NR > 1 { print $$1 "\t" pair "\t" 1000 * $$2 }'; \
	done > $@

pairs.tsv: $(TRACKERS:=.errors)
	@{ echo tracker $(PAIRS) mean_mm | tr ' ' '\t'; for name in $(TRACKERS); do printf %s $$name; \
		for pair in $(PAIRS) cam; do \
			awk -v pair=$$pair '$$2 ~ pair { sum += $$3; n++ } END { printf "\t%.1f", sum / n }' $$name.errors; \
		done; echo; \
	done; } | tee $@

pairs.png: $(TRACKERS:=.errors)
	$(call PLOT,set xlabel 'frame'; set ylabel 'mean joint error (mm)'; set yrange [0:]; \
		plot for [name in '$(TRACKERS)'] name.'.errors' using 1:3 smooth unique linewidth 2 title name)

# One Gaussian of each kind crosses a plain ball, whose colour it has.
edge.tsv: ball/calibration.txt
	pc-frames --take ball | pc-probe --sigma 4 --turns 4 --output $@

edge.png: edge.tsv
	$(call PLOT,set xlabel 'column'; set ylabel 'energy'; set xrange [80:240]; set yrange [0:2]; \
		plot '$<' using 3:5 with lines linewidth 3 title 'Surface'$(,) for [turn = 0:2] '$<' \
		every 4::turn using 3:(column('border')) with lines linewidth 2 \
		title 'Border$(,) facing '.word('right down left'$(,) turn + 1))

# Feet in tall grass: with the rig's rigidity mask, and with every vertex as free as cloth.
FEET := skinned free rigid
ANKLE := 0.1

free.bindings: usual.bindings
	pc-rig --body yard.body --template template.ply --rigidity <(sed '1d; s/.*/0/' $<) \
		--bindings $@ --output /dev/null

free.ply: meadow.poses free.bindings
rigid.ply: meadow.poses usual.bindings
free.ply rigid.ply:
	$(STAGE_TWO)

%.feet: %.ply
	pc-split --input $< '$*/%06d.ply'
	$(HELPER) -v truth=meadow/truth/mesh -v result=$* -v last=$(LAST) -v height=$(ANKLE) > $@
	rm -r $*

feet.tsv: $(FEET:=.feet)
	@{ printf 'feet\terror_mm\tvolume_percent\tleast_volume\n'; for name in $(FEET); do \
		awk -v name=$$name '{ error += $$2; volume += $$3; if (NR == 1 || $$3 < least) least = $$3 } \
		END { printf "%s\t%.1f\t%.1f\t%.1f\n", name, error / NR, volume / NR, least }' $$name.feet; \
	done; } | tee $@

feet.png: $(FEET:=.feet)
	$(call PLOT,set xlabel 'frame'; set ylabel 'volume of the feet (percent of the truth)'; \
		plot for [name in '$(FEET)'] name.'.feet' using 1:3 with lines linewidth 2 title name)

# The last frame's legs: the picture, Stage I, Stage II without and with the mask, and the truth.
LEGS := pamcut -top $$(($(lastword $(subst x, ,$(SIZE))) * 2 / 3))
SHOT := --take meadow --only cam1 --frames $(LAST)

grass.png: $(FEET:=.ply)
	pnmcat -topbottom <(pc-frames $(SHOT) | $(LEGS)) $(patsubst %,<(pc-render $(SHOT) --input % \
		--over pictures --opacity 1 | $(LEGS)),$^ meadow/truth/mesh) | pnmtopng > $@

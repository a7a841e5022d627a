# The experiments on motion capture of Rhodin and others (2015), on made-up takes. They are
# described in perfcap-experiments(7).
#
#     make -f examples/mocap.mk        with the tools and gnuplot on PATH, in an empty folder

FRAMES ?= 0-99
SIZE ?= 480x360
VARIANT ?= 0
# The paper's tracker gives each Gaussian one colour. CLOTHES=--trousers has a print.
CLOTHES ?= --trousers --plain
STARTS ?= 35
SMOOTHNESS ?= 0.0001 0.01 0.1 0.5
# More options for every run of the paper's tracker.
OPTIONS ?=

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
export LC_ALL := C

all: convergence.tsv convergence.png tracking.tsv tracking.png actors.tsv actors.png

PAPER := --method paper $(OPTIONS)
PLOT = gnuplot -e "set terminal pngcairo size 900,500; set output '$@'; set key outside; \
	set yrange [0:]; $1"

# Two cameras of four, as two alone would face each other and give no depth.
TWO := --only cam1,cam2
film.still := --views 4 --frames 0-1 --speed 0
film.solo := --views 4 --frames $(FRAMES)
film.pair := --views 3 --frames $(FRAMES) --partner

%/calibration.txt:
	pc-synth --output $* --size $(SIZE) --variant $(VARIANT) $(CLOTHES) --edge 0.02 \
		--give images,joints $(film.$*)

%.body: %/calibration.txt
	pc-body --joints $*/joints.txt \
	| pc-girth --take $* $(if $(filter pair,$*),,$(TWO)) --output $@

# The radius of convergence. The left arm of a still actor starts swung by -70 to 100 degrees, and
# the tracker has one frame in which to bring the elbow and the wrist back.
NEAR_MM := 50
SWING = awk -v by=$1 '$$1 == "turn" && $$2 == "l_shoulder" && !done++ { $$NF += by } 1'

arm.tsv: still/calibration.txt
	awk 'NR == 1 || $$1 == 1 && $$2 ~ /^l_(elbow|wrist)$$/' still/truth/joints.tsv > $@

%.sweep: still.body arm.tsv
	for swing in $$(awk 'BEGIN { for (i = 0; i < $(STARTS); i++) print -70 + 170 * i / ($(STARTS) - 1) }'); do \
		$(call SWING,$$swing) $< > $*.swung; \
		pc-pose --take still $(TWO) --body $*.swung --acceleration 0 --iterations 100 $(PAPER) --smoothness $* \
		| awk '$$1 != "0"' | pc-compare --joints arm.tsv - \
		| awk -v swing=$$swing '$$1 == "max" { print swing "\t" 1000 * $$2 }'; \
	done > $@

convergence.tsv: $(SMOOTHNESS:=.sweep)
	{ printf 'm\tconverged\tstarts\n'; for m in $(SMOOTHNESS); do \
		awk -v m=$$m '{ near += $$2 < $(NEAR_MM) } END { print m "\t" near "\t" NR }' $$m.sweep; \
	done; } | tee $@

convergence.png: $(SMOOTHNESS:=.sweep)
	$(call PLOT,set xlabel 'swing at the start (degrees)'; set ylabel 'error of the arm (mm)'; \
		plot for [m in '$(SMOOTHNESS)'] m.'.sweep' with linespoints title 'm = '.m)

# One actor in two cameras: each smoothness, visibility held fixed, and cells in place of pixels.
TRACKERS := $(SMOOTHNESS:%=m-%) held cells default
options.held := $(PAPER) --hold-visibility
options.cells := $(PAPER) --rays cells
$(foreach m,$(SMOOTHNESS),$(eval options.m-$m := $(PAPER) --smoothness $m))

$(TRACKERS:=.poses): %.poses: solo.body
	pc-pose --take solo $(TWO) --body $< $(options.$*) --output $@

$(TRACKERS:=.errors): %.errors: %.poses
	pc-compare --joints --table solo/truth/joints.tsv $< --output $@

# Two actors in three cameras, tracked as one body, and each as if the other were not there.
anna.body ben.body: %.body: pair.body
	grep '$*:' $< > $@

anna.poses ben.poses pair.poses: %.poses: %.body
	pc-pose --take pair --body $< $(PAPER) --output $@

together.poses: pair.poses
	cp $< $@

apart.poses: anna.poses ben.poses
	{ head -n 1 $< && tail -q -n +2 $^ | sort -s -n -k 1,1; } > $@

together.errors apart.errors: %.errors: %.poses
	pc-compare --joints --table pair/truth/joints.tsv $< --output $@

tracking.tsv tracking.png: $(TRACKERS:=.errors)
actors.tsv actors.png: together.errors apart.errors

tracking.tsv actors.tsv:
	{ printf 'tracker\tmean_mm\tworst_frame_mm\n'; for name in $(basename $^); do \
		awk -v name=$$name 'NR > 1 { sum += $$2; if ($$2 > worst) worst = $$2 } END { \
			printf "%s\t%.1f\t%.1f\n", name, 1000 * sum / (NR - 1), 1000 * worst }' $$name.errors; \
	done; } | tee $@

tracking.png actors.png:
	$(call PLOT,set xlabel 'frame'; set ylabel 'mean joint error (mm)'; \
		plot for [name in '$(basename $^)'] name.'.errors' using 1:(1000 * column('mean')) \
		with lines title name)

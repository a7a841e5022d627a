# The evaluation of Cagniart, Boyer and Ilic (2010), on a made-up take with a ball and shadows:
# wrong silhouette pixels in each camera over time, and the tracker without two of its parts.
#
#     make -f examples/tracking.mk        with the tools and gnuplot on PATH, in an empty folder

FRAMES ?= 0-99
SIZE ?= 800x600

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:

VARIANTS := paper no-outliers no-predictions default
options.paper := --method paper
options.no-outliers := --method paper --outliers 0
options.no-predictions := --method paper --no-predictions
CAMERAS := --cameras take/calibration.txt

all: tracking.tsv cameras.png variants.png

# The masks include the shadow on the floor, which gives the hull false geometry.
take/calibration.txt:
	pc-synth --output take --frames $(FRAMES) --size $(SIZE) --ball --mask-shadows \
		--give masks,template

hull.ply: take/calibration.txt
	pc-frames --take take --masks --crop | pc-hull $(CAMERAS) --output $@

$(VARIANTS:=.ply): %.ply: hull.ply
	pc-track --template take/template.ply --input $< $(options.$*) --output $@

%.views.tsv: %.ply
	pc-compare $(CAMERAS) --table take/truth/masks $< --output $@

%.row: %.ply
	{ pc-compare take/truth/mesh $< && pc-compare $(CAMERAS) take/truth/masks $<; } \
	| awk '{ is[$$1] = $$2 } END { printf "$*\t%.1f\t%.1f\t%.2f\n", \
		1000 * is["mean"], 1000 * is["surface"], is["wrong"] }' > $@

tracking.tsv: $(VARIANTS:=.row)
	{ printf 'tracker\tvertex_mm\tsurface_mm\twrong_pct\n' && cat $^; } | tee $@

PLOT = gnuplot -e "set terminal pngcairo size 900,500; set output '$@'; set key outside; \
	set datafile missing NaN; \
	set xlabel 'frame'; set ylabel 'wrong pixels, %'; set yrange [0:]; $1"

cameras.png: paper.views.tsv
	$(call PLOT,plot for [name in '$$(cut -f2 $< | sed 1d | sort -u | xargs)'] '$<' \
		using 1:(strcol(2) eq name ? column('wrong') : NaN) smooth unique title name)

variants.png: $(VARIANTS:=.views.tsv)
	$(call PLOT,plot for [name in '$(VARIANTS)'] name.'.views.tsv' \
		using 1:'wrong' smooth unique title name)

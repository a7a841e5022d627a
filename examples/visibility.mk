# The experiments of Rhodin, Robertini, Richardt, Seidel and Theobalt (2015) that need no actor.
# perfcap-experiments(7) explains the tables and plots.
#
#     make -f examples/visibility.mk      with the tools, Netpbm and gnuplot on PATH, in an empty folder

STARTS ?= 100
HEIGHTS ?= 81
# The pictures of the figure, its Gaussians, and the iterations to try.
SIZE ?= 240x240
GAUSSIANS ?= 200
ITERATIONS ?= 0 3 10 30 100

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
export LC_ALL := C

HELPER := awk -f '$(patsubst %.mk,%.awk,$(strip $(MAKEFILE_LIST)))'
PLOT = gnuplot -e "set terminal pngcairo size 800,500; set output '$@'; set key above; $1"
# A comma that $(call) does not split at.
, := ,

all: rising.png converged.tsv starts.png objects.png shape.png figure.png

eye.txt:
	printf '%s\n' 'name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz' \
		'eye 80 60 64 64 39.5 29.5 0 0 0 0 0 0 0 0 0 0 0 0' > $@

# A sphere rises from behind another: its visibility in the middle of the picture.
rising.tsv: eye.txt
	@{ printf 'height\tbinary\tsmoothed\tgaussian\n'; \
	for height in $$(awk 'BEGIN { for (i = 0; i < $(HEIGHTS); i++) print 2 * i / ($(HEIGHTS) - 1) - 1 }'); do \
		$(HELPER) -v job=hard -v height=$$height; \
		$(HELPER) -v job=rising -v height=$$height | pc-scene probe --cameras $< \
			| awk '$$2 == "0" { print $$3 }'; \
	done; } > $@

rising.png: rising.tsv
	@$(call PLOT,set xlabel 'height in metres'; set ylabel 'visibility'; set yrange [-0.05:1.05]; \
		plot for [c = 2:4] '$<' using 1:c with lines linewidth 2 title columnhead)

# A sphere and a cube, drawn with hard edges, are found from random starts.
target.ppm: eye.txt
	$(HELPER) -v job=solids | pc-render --cameras $< --look colours --opacity 1 \
		--pictures <(ppmmake black 80 60) --output $@

METHODS := paper default
START = $(HELPER) -v job=start -v seed=$1
MOVE := pc-scene move --cameras eye.txt --pictures target.ppm --threads 1

$(METHODS:%=starts-%.tsv): starts-%.tsv: target.ppm
	@{ echo start sphere_across sphere_along cube_across cube_along degrees converged | tr ' ' '\t'; \
	for seed in $$(seq $(STARTS)); do \
		$(call START,$$seed) | $(MOVE) --method $* | $(HELPER) -v job=score -v seed=$$seed; \
	done | awk -v OFS='\t' '{ print $$0, ($$2 < 0.05 && $$4 < 0.05 && $$3 ^ 2 < 0.25 && \
		$$5 ^ 2 < 0.25 && $$6 < 5) }'; } > $@

# The errors are means over the starts that converged.
converged.tsv: $(METHODS:%=starts-%.tsv)
	@{ head -1 $< | cut -f 2-6 | sed 's/^/method\tconverged\t/'; \
	for method in $(METHODS); do awk -v method=$$method \
		'$$7 == 1 { n++; for (i = 2; i <= 6; i++) sum[i] += $$i } END { printf "%s\t%d", method, n; \
		for (i = 2; i <= 6; i++) printf "\t%.3f", n ? sum[i] / n : 0; print "" }' starts-$$method.tsv; \
	done; } | tee $@

starts.png: $(METHODS:%=starts-%.tsv)
	@$(call PLOT,set xlabel 'start'; set ylabel 'the larger miss across the line of sight in metres'; \
		set logscale y; set yrange [0.001:10]; methods = '$(METHODS)'; plot for [m = 1:2] 'starts-'.word(methods$(,) m).'.tsv' \
		using 1:(column(2) > column(4) ? column(2) : column(4)) pointtype m == 1 ? 6 : 1 \
		title word(methods$(,) m))

# The first start, its fit and the target.
objects.png: target.ppm
	pnmcat -leftright <($(call START,1) | pc-scene draw --cameras eye.txt) \
		<($(call START,1) | $(MOVE) | pc-scene draw --cameras eye.txt) $< | pnmenlarge 4 | pnmtopng > $@

# Shape and colour of a figure, from six cameras. Two more only watch.
CAMERAS := --cameras take/calibration.txt
WITNESSES := cam2,cam6
FITTED := cam1,cam3,cam4,cam5,cam7,cam8

take/calibration.txt:
	pc-synth --output take --frames 20 --views 8 --size $(SIZE) --edge 0.02 --give template

# The true figure, unlit and on black.
pictures.ppm: take/calibration.txt
	for camera in cam{1..8}; do pc-render $(CAMERAS) --only $$camera --input take/truth/colours.ply \
		--look colours --opacity 1 --pictures <(ppmmake black $(subst x, ,$(SIZE))); done > $@

packed.tsv: take/calibration.txt
	pc-pack --input take/truth/colours.ply --spheres $(GAUSSIANS) --output $@

cloud.tsv: packed.tsv
	$(HELPER) -v job=scatter < $< > $@

figure-%.tsv: cloud.tsv pictures.ppm
	pc-scene shape $(CAMERAS) --only $(FITTED) --pictures pictures.ppm --iterations $* \
		--input $< --output $@

# The root mean square error of a pixel, in levels of 255.
shape.tsv: $(ITERATIONS:%=figure-%.tsv) packed.tsv
	@{ printf 'iterations\tfitted\twitnesses\n'; \
	for scene in $^; do name=$${scene#figure-}; printf %s $${name%.tsv}; \
		for cameras in $(FITTED) $(WITNESSES); do \
			pc-scene measure $(CAMERAS) --only $$cameras --pictures pictures.ppm --input $$scene \
			| awk 'NR > 1 { sum += $$2 ^ 2 } END { printf "\t%.2f", sqrt(sum / (NR - 1)) }'; \
		done; echo; \
	done; } | tee $@

shape.png: shape.tsv
	@$(call PLOT,set xlabel 'iterations'; set ylabel 'error in levels of 255'; set yrange [0:]; \
		plot for [c = 2:3] '$<' using 1:c with linespoints pointtype 7 title columnhead)

# In a camera that only watched: the start, the fit, the packed mesh and the truth.
figure.png: cloud.tsv figure-$(lastword $(ITERATIONS)).tsv packed.tsv pictures.ppm
	pnmcat -leftright $(patsubst %,<(pc-scene draw $(CAMERAS) --only cam2 --input %),$(filter %.tsv,$^)) \
		<(pampick -quiet 1 < pictures.ppm) | pnmtopng > $@

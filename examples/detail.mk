# The experiments of Robertini, Casas, De Aguiar and Theobalt (2017), on a sphere of 42 coloured
# vertices before 10 cameras. perfcap-experiments(7) explains the tables and plots.
#
#     make -f examples/detail.mk          with the tools and gnuplot on PATH, in an empty folder
#
# Errors are mean distances from the true vertices, in percent of the sphere's diameter of 1 m.

SIZE ?= 1280x720
SEED ?= 1
# If not empty, each sweep keeps only its two ends.
QUICK ?=

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
export LC_ALL := C

all: sphere.tsv cameras.png parameters.png ascent.png normalisation.png

# The three scenes. The paper does not say how far their vertices move.
SCENES := unchanged normal free
film.normal := --relief 0.09
film.free := --scatter 0.09
refine.normal := --smoothness 0
refine.free := --smoothness 0

FILM := pc-synth --seed $(SEED) --give images,coarse --distortion 0 --no-shadows
$(SCENES:=/calibration.txt): %/calibration.txt:
	$(FILM) --shape gem --views 10 --size $(SIZE) --frames 0 --noise 0 $(film.$*) --output $*

# The published stopping rule, and a bound on displacements that is out of the way.
REFINE = pc-refine --method paper --convergence 1e-8 --reach 40 --pixel-limit 90 \
	--take $1 --input $1/coarse --reference $1/truth/colours.ply

# An experiment has values, and options for each value $1.
values.sphere := nothing no-offset offset
options.sphere = $(sphere.$1)
sphere.nothing := --iterations 0
sphere.offset := --offset 0.005

values.cameras := 1 2 3 4 5 6 7 8 9 10
options.cameras = --only $$(seq 0 $$(($1 - 1)) | awk '{ print "cam" int($$1 * 10 / $1) + 1 }' | paste -sd,)

PARAMETERS := smoothness sigma depth fuse colour-limit pixel-limit smoothing-edges
values.smoothness := 1e-11 1e-10 1e-9 1e-8 5e-7 1e-4
values.sigma := 0.0025 0.005 0.01 0.02 0.04
values.depth := 4 5 6 7 8 9
values.fuse := 0.001 0.005 0.02 0.05 0.15 0.5
values.colour-limit := 0.01 0.03 0.07 0.15 0.5 1.5
values.pixel-limit := 5 15 30 60 90 180
values.smoothing-edges := 1 2 3 4
$(foreach name,$(PARAMETERS),$(eval options.$(name) = --$(name) $$1))
# The reach of the regularisation matters only where that has a weight.
options.smoothing-edges += --smoothness 3e-8

values.unnormalised := $(values.sigma)
options.unnormalised = --sigma $1 --no-normalised

values.conditioned := 3 10 30 100 300 1000
values.plain := $(values.conditioned)
options.conditioned = --convergence 0 --iterations $1
options.plain = $(options.conditioned) --no-conditioned

# rows/EXPERIMENT/VALUE: the error in each scene, and the mean seconds of a run.
rows/%: $(SCENES:=/calibration.txt)
	@mkdir -p $(@D); start=$$EPOCHREALTIME; \
	{ $(foreach scene,$(SCENES), \
		$(call REFINE,$(scene)) $(refine.$(scene)) $(call options.$(*D),$(*F)) \
		| pc-compare --in-order $(scene)/truth/mesh -;) echo "span $$start $$EPOCHREALTIME"; } \
	| awk 'BEGIN { printf "$(*F)" } $$1 == "mean" { printf "\t%.2f", 100 * $$2 } \
		$$1 == "span" { printf "\t%.2f\n", ($$3 - $$2) / $(words $(SCENES)) }' > $@

ends = $(if $(QUICK),$(firstword $1) $(lastword $1),$1)
rows = $(addprefix rows/$1/,$(if $(filter sphere,$1),$(values.$1),$(call ends,$(values.$1))))

$(addsuffix .tsv,sphere cameras $(PARAMETERS) unnormalised conditioned plain): %.tsv: $$(call rows,$$*)
	@{ echo $* $(SCENES) seconds | tr ' ' '\t' && cat $^; } | tee $@

# The temporal weight does nothing to one frame, so it is swept on a sphere with moving bumps.
values.steadiness := 1e-9 1e-8 1e-7 1e-6 1e-5 1e-4

moving/calibration.txt:
	$(FILM) --shape sphere --relief 0.02 --edge 0.03 --views 6 --size 480x480 --frames 0-7 --output moving

steadiness.tsv: moving/calibration.txt
	@{ printf 'steadiness\terror\tjitter\tnothing\n'; \
	measure() { pc-compare --in-order moving/truth/mesh "$$1" | awk -v wanted=" $$2 " \
		'index(wanted, " " $$1 " ") { printf "\t%.3f", 100 * $$2 }'; }; \
	for weight in $(call ends,$(values.steadiness)); do printf $$weight; \
		pc-refine --method paper --take moving --input moving/coarse --steadiness $$weight \
			--reference moving/truth/colours.ply | measure - 'mean jitter'; \
		measure moving/coarse mean; echo; \
	done; } | tee $@

# $(call PLOT,size,commands). CURVES draws a table's scenes, and NOTHING their unrefined errors.
PLOT = gnuplot -e "set terminal pngcairo size $1; set output '$@'; set ylabel 'error, %'; \
	set yrange [0:12]; set autoscale xfix; set format x '%g'; set style data linespoints; set key below; \
	set linetype 1 linecolor 'red'; set linetype 2 linecolor 'web-green'; \
	set linetype 3 linecolor 'blue'; scenes = '$(SCENES)'; \
	nothing = '$$(grep ^nothing sphere.tsv | cut -f 2-4)'; $2"
# A comma that $(call) does not split at.
, := ,
CURVES = for [s = 1:3] $1.'.tsv' using 1:s + 1 linetype s $2
NAMED = pointtype 7 title word(scenes, s)
NOTHING = for [s = 1:3] real(word(nothing, s)) linetype s dashtype 3 title s == 3 ? 'doing nothing' : ''
RIVAL = pointtype 6 dashtype 2 title s == 3 ? '$1' : ''

cameras.png: cameras.tsv sphere.tsv
	@$(call PLOT,800$(,)500,set xlabel 'cameras'; plot $(call CURVES,'cameras',$(NAMED))$(,) $(NOTHING))

ascent.png: conditioned.tsv plain.tsv sphere.tsv
	@$(call PLOT,800$(,)500,set xlabel 'iterations'; set logscale x; \
		plot $(call CURVES,'conditioned',$(NAMED))$(,) \
		$(call CURVES,'plain',$(call RIVAL,plain ascent))$(,) $(NOTHING))

normalisation.png: sigma.tsv unnormalised.tsv sphere.tsv
	@$(call PLOT,800$(,)500,set xlabel 'sigma in metres'; set logscale x; set xtics 0.0025$(,)2; \
		plot $(call CURVES,'sigma',$(NAMED))$(,) \
		$(call CURVES,'unnormalised',$(call RIVAL,unnormalised))$(,) $(NOTHING))

parameters.png: $(PARAMETERS:=.tsv) steadiness.tsv sphere.tsv
	@$(call PLOT,1800$(,)900,set multiplot layout 2$(,)4; \
		do for [name in '$(PARAMETERS)'] { set xlabel name; set logscale x; set xtics autofreq; \
			if (name eq 'smoothness') { set xtics 100 }; if (name eq 'sigma') { set xtics 0.0025$(,)2 }; \
			if (name eq 'depth' || name eq 'smoothing-edges') { unset logscale x; set xtics 1 }; \
			plot $(call CURVES,name,$(NAMED))$(,) $(NOTHING) }; \
		set xlabel 'steadiness (moving sphere)'; set logscale x; set xtics 100; set yrange [0:*]; \
		plot for [c = 2:4] 'steadiness.tsv' using 1:c linetype c - 1 pointtype 7 title columnhead)

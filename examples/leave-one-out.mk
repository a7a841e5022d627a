# The evaluation of Robertini and others (2017), on a take of your own: capture it without one
# camera, then measure the meshes in that camera, before and after refinement.
#
#     make -f examples/leave-one-out.mk TAKE=takes/dance CAMERA=cam3 SETTINGS='FRAMES=0-49'
#
# Run it in an empty folder, with the tools and gnuplot on PATH. CAMERA may be a list, as cam3,cam7.
# A take with coarse/ goes through the detail recipe, and any other through studio.

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:

# These reach the shell as variables, so any character may be in them.
override TAKE := $(or $(value TAKE),$(error give TAKE=FOLDER))
override CAMERA := $(or $(value CAMERA),$(error give CAMERA=NAME, the one to leave out))
override SETTINGS := $(value SETTINGS)
export TAKE CAMERA SETTINGS

all: flow.png silhouettes.png

# perfcap knows what is out of date, so it is always asked.
.PHONY: all capture
capture:
	@others=$$(pc-info --take "$$TAKE" | awk -F '[\t,]' ' \
		BEGIN { for (i = split(ENVIRON["CAMERA"], names, ","); i; i--) unmet[names[i]] } \
		$$1 == "camera" { if ($$3 in unmet) delete unmet[$$3]; else printf "%s%s", kept++ ? "," : "", $$3 } \
		END { for (name in unmet) { print "the take has no camera " name > "/dev/stderr"; exit 1 } \
			if (!kept) { print "no camera is left to capture with" > "/dev/stderr"; exit 1 } }'); \
	read -ra settings <<< "$$SETTINGS"; \
	if [ -d "$$TAKE/coarse" ]; then recipe=detail; else recipe=studio; fi; \
	perfcap $$recipe "$$TAKE" result EXPORT=none "$${settings[@]}" CAMERAS="$$others"

# The meshes before are those that the refine stage read.
frames.tsv summary.tsv sheet.mp4 &: capture
	@for before in "$$TAKE/coarse" result/work/{fit,track}; do [ ! -d "$$before" ] || break; done; \
	pc-evaluate --take "$$TAKE" --witness "$$CAMERA" --before "$$before" --input result/mesh \
		--output frames.tsv --summary summary.tsv --sheet sheet.mp4
	@cat summary.tsv

# $(call PLOT,column,label): the mean over the cameras left out, and the gain beside it.
PLOT = gnuplot -e "set terminal pngcairo size 1200,450; set output '$@'; set multiplot layout 1,2; \
	set datafile separator tab; set datafile missing NaN; set xlabel 'frame'; set key below; \
	set style data lines; set autoscale xfix; \
	set ylabel '$2'; set yrange [0:]; \
	plot '$<' using 1:'$1_before' smooth unique linecolor 'red' title 'before', \
		'' using 1:'$1' smooth unique linecolor 'blue' title 'after'; \
	set ylabel 'gain, %'; set autoscale y; \
	plot '$<' using 1:'$1_gain' smooth unique linecolor 'black' title 'gain', \
		0 linecolor 'grey' notitle"

flow.png: frames.tsv
	@$(call PLOT,flow,mean flow in pixels)

# Only a take with masks has this one.
silhouettes.png: frames.tsv
	@if grep -q ^false_pixels summary.tsv; then $(call PLOT,false_pixels,false silhouette pixels); \
	else rm -f $@; fi

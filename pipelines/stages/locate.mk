# locate: the calibration and the delays, from the people's keypoints. Those that the network found are
# renumbered to suit the delays, for the people stage.

locate.when ?= $(and $(call uses,lenses),$(call not,$(placed-by-board)))
locate.retimed := $(if $(take.keypoints),,work/locate/keypoints.tsv)
locate.provides := calibration.txt offsets.txt $(notdir $(locate.retimed))
locate.keypoints := $(or $(take.keypoints),keypoints.tsv)
locate.reads := lenses.txt offsets.txt $(locate.keypoints) $(if $(moving.followed),video images)
locate.needs := excerpt
locate.traits := two-cameras
locate.errors := work/locate/errors.tsv
locate.files := work/locate/calibration.txt work/locate/offsets.txt $(locate.retimed) $(locate.errors)

$(call setting,HEIGHT,X:0.5:2.8,the tallest actor's height in metres, for the scale of a calibration that is \
    made without a board)

locate = pc-locate $(setting.HEIGHT:%=--height %) $(setting.FPS:%=--fps %) $(lenses.option) $(lenses.take) \
    $(if $(filter lenses.txt,$(provided.take) $(provided.board)),--known-lenses) \
    --keypoints $(locate.input) --frames $(excerpt) --errors $(locate.errors) \
    --offsets-out work/locate/offsets.txt --output $(locate.output)
locate.retime = pc-retime $(lenses.take) --offsets work/locate/offsets.txt --frames $(excerpt) \
    --input work/take/keypoints.tsv --output $(locate.retimed)

ifeq ($(moving.followed),)
locate.input := work/take/$(locate.keypoints)
locate.output := work/locate/calibration.txt
$(locate.files) &: work/plan/locate.parts $$(call stamp,locate)
	$(locate) $(machine)
	$(if $(locate.retimed),$(locate.retime) $(machine))
else
# pc-locate takes the cameras to be fixed, so their turns since frame 0 are taken out of the keypoints. The
# delays that it finds then make other pictures frame 0.
locate.input := work/locate/steadied.tsv
locate.output := work/locate/steadied.txt
locate.turns := work/locate/turns.tsv
locate.so-far = $(lenses.take) --frames 0-$(lastword $(subst -, ,$(excerpt)))
$(locate.files) &: work/plan/locate.parts $$(call stamp,locate)
	pc-features $(locate.so-far) --output work/locate/features.tsv $(machine)
	pc-paths $(locate.so-far) $(setting.FPS:%=--fps %) --only-turns --input work/locate/features.tsv \
	    --output $(locate.turns) $(machine)
	pc-steady $(lenses.take) --paths $(locate.turns) --input work/take/$(locate.keypoints) --frames $(excerpt) \
	    --output $(locate.input) $(machine)
	$(locate) $(machine)
	pc-steady --take work/take --cameras $(locate.output) --paths $(locate.turns) \
	    --offsets work/locate/offsets.txt --output work/locate/calibration.txt $(machine)
	$(if $(locate.retimed),$(locate.retime) $(machine))
endif

ifneq ($(call uses,locate),)
$(if $(take.keypoints)$(network),,$(call lacks,$(if $(call has,board.txt),footage of the board in which the \
    cameras see it together$(comma),calibration.txt$(comma) or else board.txt and footage of that board$(comma)) \
    or people to place the cameras by: in openpose/ or pose/$(comma) or found by the network in video/))

# These are in the world of some other calibration. The people stage finds the joints again.
locate.elsewhere := $(take.template) $(call has,coarse scans)
$(foreach part,$(if $(locate.alone),,$(firstword $(locate.elsewhere))),$(call refuse-take,/$(part): it is in the \
    world of a calibration, and the take has no calibration.txt; add that, or take this away to calibrate anew))
$(if $(call has,joints.txt),$(call warn,/joints.txt: it is not used, since it is in the world of a calibration \
    that the take lacks))
override take.parts := $(filter-out joints.txt $(locate.elsewhere),$(take.parts))
override take.template :=
endif

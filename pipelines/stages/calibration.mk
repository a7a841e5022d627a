# calibration.txt, if the run has made or refined the cameras. offsets.mk shares the first two definitions.

# $(call is-due,NAME,SOURCE): there is such a file, the run goes far enough to have results, and the user
# has no file of that name in OUT.
is-due = $(and $2,$(call not,$(setting.UNTIL))$(call runs,cameras mesh motion),$(call not,$(filter $1,$(kept))))

# By the copy in work/delivered, perfcap tells its own file from one that a user has put or edited there.
deliver = mkdir -p work/delivered && cp $1 work/delivered/$@ && cp $1 $@.part && mv $@.part $@

calibration.source := $(if $(call runs,cameras),work/cameras/calibration.txt,$(if \
    $(calibration.asked)$(call uses,lenses),work/take/calibration.txt))
calibration.when = $(call is-due,calibration.txt,$(calibration.source))
calibration.results := calibration.txt

calibration = $(call deliver,$(calibration.source))
calibration.txt: $(patsubst work/take/%,work/plan/calibration,$(calibration.source)) $$(call stamp,calibration)
	@$(calibration)

$(if $(and $(calibration.source),$(filter calibration.txt,$(kept))),$(call $(if $(calibration.asked),refuse-setting,warn),the \
    result's folder has a calibration.txt of yours, which is left as it is; $(if $(calibration.asked),move it or choose \
    another folder,that of this run is $(calibration.source) there)))

# calibration.txt, if the run has made or refined the cameras.

# Whether the run goes far enough to have results.
calibration.is-due = $(or $(call not,$(setting.UNTIL)),$(call runs,cameras mesh motion))

calibration.when = $(or $(call runs,cameras),$(and $(calibration.is-due),$(calibration.asked)$(call uses,lenses)))
calibration.results := calibration.txt

calibration.source := $(if $(call runs,cameras),work/cameras,work/take)/calibration.txt
calibration = cp $(calibration.source) $@.part && mv $@.part $@
calibration.txt: $(patsubst work/take/%,work/plan/calibration,$(calibration.source)) $$(call stamp,calibration)
	@$(calibration)

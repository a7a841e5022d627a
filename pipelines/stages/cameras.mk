# cameras: the calibration and the delays, refined on the actors and the floor round them. A recipe that
# sets cameras.quick reads the pictures only if the calibration was made from people, or seems to be off.

$(call setting,ADJUST,auto|on|off,refine the cameras and their delays on the actors: see pc-adjust(1); \
    in mocap auto does so only if they seem to be off (default auto))

cameras.when ?= $(and $(call uses,people),$(call has,pictures),$(call not,$(paper)$(filter off,$(setting.ADJUST))))
cameras.reads := pictures uncut-pictures
cameras.files := work/cameras/calibration.txt work/cameras/offsets.txt work/cameras/errors.tsv

ifneq ($(call uses,cameras),)
refined.file := work/cameras/calibration.txt
refined.offsets := work/cameras/offsets.txt
endif

cameras.command = pc-adjust $(take) $(paths.option) $(keypoints.option) --frames $(frames) \
    $(if $(call uses,locate),--rough,$(if $(filter on,$(setting.ADJUST)),,$(cameras.quick:%=--quick))) \
    --errors work/cameras/errors.tsv --offsets-out work/cameras/offsets.txt --output work/cameras/calibration.txt
$(cameras.files) &: $(keypoints.file) work/plan/calibration $(paths.file) \
    $(uncut.chunks:%=work/plan/uncut-pictures/%) $$(call stamp,cameras.command)
	$(cameras.command) $(machine)

$(if $(and $(paper),$(filter on,$(setting.ADJUST))),$(call refuse-setting,ADJUST=on belongs to METHOD=default))

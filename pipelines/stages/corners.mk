# corners: where each camera sees the corners of the take's board.

corners.when ?= $(and $(call uses,lenses),$(call has,board.txt))
corners.provides := corners.tsv
corners.reads := lenses.txt board.txt board video images offsets.txt
corners.files := work/corners/corners.tsv

corners = pc-corners $(lenses.take) --output $@
$(corners.files): work/plan/corners.parts $$(call stamp,corners)
	$(progress) $(corners) $(machine)

$(if $(filter corners,$(setting.UNTIL)),$(if $(call has,board.txt),,$(call refuse-setting,: UNTIL=corners is \
    for a take with board.txt)))

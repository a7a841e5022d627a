# lenses: the first step to a calibration. It lists the cameras, with a guess at each lens.

lenses.when ?= $(and $(call has,pictures board),$(call not,$(call has,calibration.txt)))
lenses.provides := lenses.txt
lenses.reads := video images board
lenses.files := work/lenses/lenses.txt

$(call setting,LENS,ordinary|fisheye,the lens model of a calibration that is made (default ordinary; a board tells by itself))

# For later stages: the options for the model, and for the take with these cameras.
lenses.option := $(setting.LENS:%=--lens %)
lenses.take := --take work/take --cameras work/take/lenses.txt $(only)

lenses = pc-lenses $(lenses.option) $(take) --output $@
$(lenses.files): work/plan/lenses.parts $$(call stamp,lenses)
	$(lenses) $(machine)

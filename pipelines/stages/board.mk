# board: the calibration, from the board's corners. If no two cameras saw it together, that has only the
# lenses, and perfcap stages it as lenses.txt for the locate stage.

board.when ?= $(call uses,corners)
board.provides := calibration.txt
board.reads := lenses.txt board.txt corners.tsv
board.errors := work/board/errors.tsv
board.files := work/board/calibration.txt $(board.errors)

board = pc-calibrate $(lenses.option) --cameras work/take/lenses.txt --board work/take/board.txt \
    --corners work/take/corners.tsv --errors $(board.errors) --output work/board/calibration.txt
$(board.files) &: work/plan/board.parts $$(call stamp,board)
	$(board) $(machine)

# The cameras alone. Every recipe has the stages that make a calibration: see lib/recipe.mk. Without a
# board, this one goes on to track the people in an excerpt of the take, and refines the cameras on them.
summary := footage of a board or of people to a calibration

include $(pipelines)/lib/prelude.mk

# A board replaces a calibration that the take has, and people refine it.
calibration.asked := yes
locate.alone := yes
lenses.when = $(or $(call has,board.txt),$(and $(call has,pictures),$(call not,$(call has,calibration.txt))))

ifneq ($(placed-by-board),)
traits := anew no-frames
sync.when = $(sync.asked)
override setting.UNTIL := $(patsubst people,corners,$(filter-out cameras,$(setting.UNTIL)))
else
traits := anew excerpt
stages := features joints detect people paths cameras
endif

include $(pipelines)/lib/recipe.mk

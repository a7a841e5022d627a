# The rules that every tracker shares. $(call track.rules,T) adds them for the tracker that these
# variables describe:
#   T.stage                          its stage, and so its folder
#   T.outputs                        its files' extensions: ply, tsv or both
#   T.needs, $(call T.reads,CHUNK)   what it depends on, in all chunks and in one
#   $(call T.command,FRAMES,COUNT)   its command, without the options of its course and its outputs
#   $(call T.repair,CHUNK)           the options that start it from a repair; T.repair-needs likewise
#   T.origin-file, T.origin-option   perhaps another output, of the origin's chunk alone
#   T.runs-on                        set if its tool has --chunk
#
# Each chunk starts from the state that the one before it on the course saved. Those that have none
# before them start from origin.state, which knows the subject's looks from the origin alone.
# One that runs on makes the next few chunks too, whose own rules then find nothing to do.
#
# With SPLIT, only a quick tracker takes that course: `scout`, which the recipe describes in the same
# way. T then tracks a piece for each chunk, from where the scout found the subject a few frames
# earlier, and each piece is faded into the next.

track.split := $(call plan.runs,scout)

# $(call track.files,T,FOLDER/CHUNK) are a run's outputs, and track.outputs the options for them.
track.files = $(addprefix work/$2.,$($1.outputs))
track.outputs = $(subst =, ,$(join $(wordlist 1,$(words $($1.outputs)),--output= --poses-out=),$(track.files)))
track.origin-file = $(if $(filter $2,$(plan.origin-chunk)),$($1.origin-file))
track.command = $(call $1.command,$3,$4) $(plan.way.$2) $(addprefix $($1.origin-option) ,$(track.origin-file))
track.needs = work/plan/$($1.stage).settings $($1.needs) work/plan/course/$2 $(call $1.reads,$2) \
	$(if $(plan.repaired.$2),$(call $1.repair-needs,$2))
track.repair = $(if $(plan.repaired.$2),$(call $1.repair,$2))

# $(call track.state,T,CHUNK,FROM) is the state to start from, if any.
track.state = $(if $(filter $2,$(plan.origin-chunk)),,work/$($1.stage)/$(or $3,origin).state)

define track.origin
work/$($1.stage)/origin.state: work/plan/$($1.stage).settings $($1.needs) \
		$(call $1.reads,$(plan.origin-chunk)) | work/$($1.stage)
	$$(call $1.command,$(plan.origin)) --save $$@ --output /dev/null
endef

track.made = $(call track.files,$1,$($1.stage)/$2) work/$($1.stage)/$2.state $(track.origin-file)
track.onward = $(if $($1.runs-on),$(plan.onward.$2))
track.saving = --save work/$($1.stage)/$2.state $(call track.outputs,$1,$($1.stage)/$2)

# Make may have judged a chunk before the one before it ran on, so its recipe looks again.
track.is-dry := $(findstring n,$(firstword -$(MAKEFLAGS)))
track.is-made = $(and $(if $(track.is-dry),,real),$(filter $2,$(call track.onward,$1,$(plan.from.$2))), \
	$(if $(shell find $^ $(track.made:%=-newer % -o) -false 2>&1),,yes))

track.step = $(call track.command,$1,$2,$(plan.$(if $(track.onward),run,frames).$2),$(plan.count.$2)) \
	$(track.repair) $(addprefix --resume ,$(call track.state,$1,$2,$(plan.from.$2))) \
	$(if $(track.onward),--chunk $(plan.chunk-size) $(call track.saving,$1,%06d),$(track.saving))

define track.chunk
$(if $(track.onward),.PRECIOUS: $(track.made))
$(track.made) &: $(track.needs) $(call track.state,$1,$2,$(plan.from.$2)) | work/$($1.stage) \
		$(foreach from,$(plan.from.$2),$(call track.made,$1,$(from))) \
		$(foreach onward,$(track.onward),$(call $1.reads,$(onward)))
	$$(if $$(call track.is-made,$1,$2),@:,$$(call track.step,$1,$2))
endef

track.scouted = $(foreach from,$(plan.from.$2),$(call track.files,scout,scout/$(from)))
define track.piece
$(call track.files,$1,piece/$2) $(track.origin-file) &: work/plan/piece.settings $(track.needs) \
		$(call track.state,$1,$2,) $(track.scouted) \
		$(foreach from,$(plan.from.$2),$(call $1.reads,$(from))) | work/piece work/$($1.stage)
	$$(call track.command,$1,$2,$(plan.piece.$2),$(plan.count.$2)) $(track.repair) \
		$(addprefix --resume ,$(call track.state,$1,$2,)) $(track.scouted:%=--start %) \
		$(call track.outputs,$1,piece/$2)
endef

# $3 is the extension.
define track.fade
work/$($1.stage)/$2.$3: work/piece/$2.$3 $(plan.onto.$2:%=work/piece/%.$3) work/plan/fade/$2
	$$(call plan.tool,pc-fade) --input $$< --frames $(plan.frames.$2) $(plan.way.$2) \
		$(foreach onto,$(plan.onto.$2),--onto work/piece/$(onto).$3 --over $(plan.fade.$(onto))) \
		$(if $(filter tsv,$3),--body $(pose.body)) --output $$@
endef

track.in-turn = $(eval $(track.origin))$(foreach chunk,$(plan.chunks),$(eval $(call track.chunk,$1,$(chunk))))
track.side-by-side = $(call track.in-turn,scout)$(eval $(track.origin))$(foreach chunk,$(plan.chunks), \
	$(eval $(call track.piece,$1,$(chunk))) \
	$(foreach extension,$($1.outputs),$(eval $(call track.fade,$1,$(chunk),$(extension)))))
track.rules = $(if $(call plan.runs,$($1.stage)),$(if $(track.split),$(track.side-by-side),$(track.in-turn)))

scout.stage := scout

# $(call track.proxies,SUBJECT,FILE,MASKS) adds the rules for the scout's small pictures. SUBJECT is
# pc-proxy's option for that file. With MASKS, they are shrunk too.
define track.proxy-cameras
work/proxy/cameras.txt: work/plan/proxy.settings work/plan/calibration $2 | work/proxy
	$$(call plan.tool,pc-proxy) $$(plan.take) $1 $2 --cameras-out $$@
endef
define track.proxy
work/proxy/$4.tif $(if $3,work/proxy-masks/$4.tif) &: work/proxy/cameras.txt work/plan/pictures/$4 \
		$(if $3,work/masks/$4.tif | work/proxy-masks)
	$$(call plan.tool,pc-proxy,,$(plan.count.$4)) $$(plan.take) $1 $2 --frames $(plan.frames.$4) \
		$(if $3,--masks work/masks/$4.tif --masks-out work/proxy-masks/$4.tif) --output work/proxy/$4.tif
endef
track.proxies = $(if $(track.split),$(eval $(track.proxy-cameras))$(foreach chunk,$(plan.chunks),$(eval \
	$(call track.proxy,$1,$2,$3,$(chunk)))))
track.proxy-footage := --cameras work/proxy/cameras.txt --pictures work/proxy

work/proxy-masks:
	@mkdir -p $@

# SPLIT: only a quick tracker, the scout, goes through the chunks in turn. The real tracker makes a piece
# for each chunk, from where the scout found the subject a few frames earlier, and each piece is faded
# into the next. These rules name their targets, and so take the place of the stage's pattern rule.

split.tracker := $(tracker)
split.extensions := $(suffix $(filter work/%,$(call $(split.tracker).outputs,work/stem)))
$(foreach name,proxy scout piece fade,$(eval $(name).makefile := $($(split.tracker).makefile)))

# Proxies: small pictures of the subject from a few cameras. T.subject is pc-proxy's option for it.
proxy.subject := $($(split.tracker).subject)
proxy.cameras = pc-proxy $(refined.take) $(proxy.subject) --cameras-out $@
work/proxy/cameras.txt: $(refined.inputs) $(lastword $(proxy.subject)) $$(call stamp,proxy.cameras) \
    | work/proxy
	$(proxy.cameras) $(machine)

proxy.masks := $(filter work/proxy-masks,$(call $(split.tracker).scout))
proxy.keypoints := $(if $(filter --keypoints,$(call $(split.tracker).scout)),$(keypoints.file))
proxy = pc-proxy $(refined.take) $(proxy.subject) --frames $(frames.$*) \
    $(proxy.keypoints:%=--keypoints % --keypoints-out work/proxy/$*.tsv) \
    $(if $(proxy.masks),--masks work/masks/$*.tif --masks-out work/proxy-masks/$*.tif) --output work/proxy/$*.tif
work/proxy/%.tif $(proxy.masks:=/%.tif): work/proxy/cameras.txt work/plan/pictures/% $(proxy.keypoints) \
    $(if $(proxy.masks),work/masks/%.tif) $$(call stamp,proxy,work/proxy/$$*.tif) | $(proxy.masks)
	$(progress) $(proxy) $(machine)

trackers += scout
scout = $($(split.tracker).scout)
scout.inputs = $($(split.tracker).scout-inputs)
scout.outputs = $($(split.tracker).scout-outputs)
scout.repair = $($(or $($(split.tracker).scout-repair),$(split.tracker)).repair)
scout.repair-inputs = $($(split.tracker).repair-inputs)
work/scout/%$(suffix $(lastword $(call scout.outputs,stem))) work/scout/%.state: $$(call chunk-inputs,scout)
	$(call track-chunk,scout) $(machine)

piece.start = $(foreach name,$(previous.$(chunk)),$(call tracker.outputs,scout,$(name)))
piece.inputs = $(call tracker.needs,$(split.tracker)) $(piece.start) \
    $(call stamp.record,work/piece,piece,$(split.tracker)) \
    $(foreach name,$(previous.$(chunk)),$(call $(split.tracker).inputs,$(name))) | work/$(split.tracker)
piece = $(call $(split.tracker),$(piece.$(chunk))) $(call tracker.resume,$(split.tracker)) \
    $(piece.start:%=--start %) $(call $(split.tracker).outputs,work/piece/$(chunk),$(chunk))
$(addprefix work/piece/%,$(split.extensions)): $$(piece.inputs)
	$(progress) $(piece) $(call watch,$(split.tracker)) $(machine)

# The origin's piece may have another output.
$(filter work/%,$(call $(split.tracker).outputs,work/piece/$(origin.chunk),$(origin.chunk))) &: $$(piece.inputs)
	$(progress) $(piece) $(call watch,$(split.tracker)) $(machine)

fade.pieces = $(patsubst %,work/piece/%$(suffix $@),$(chunk) $(next.$(chunk)))
fade = pc-fade --input $(firstword $(fade.pieces)) --frames $(frames.$(chunk)) $(direction.$(chunk)) \
    $(foreach name,$(next.$(chunk)),--onto $(lastword $(fade.pieces)) --over $(fade.$(name))) \
    $(if $(filter %.tsv,$@),--body $(body.file)) --output $@
$(foreach name,$(chunks),$(addprefix work/$(split.tracker)/$(name),$(split.extensions))): \
    $$(fade.pieces) $$(call stamp,fade)
	$(fade) $(machine)

split.files := $(call tracker.files,scout) \
    $(foreach name,$(chunks),$(addprefix work/piece/$(name),$(split.extensions)) \
    $(filter work/proxy/$(name).%,$(call scout.inputs,$(name))) $(proxy.masks:=/$(name).tif))

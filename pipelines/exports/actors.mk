# actors/NAME/: with several actors, each one's own joints, meshes and exports. An export takes part by
# setting NAME.per-actor to its commands, and then brings this one with it. They run in the actor's folder,
# where the words that name a file of the whole result are changed to name the actor's.
#
# The names are the user's, so only the shell's own variable ever holds one.

actors.needs := motion
actors.on-request := yes
actors.files := work/actors.done
actors.takers = $(foreach name,$1,$(if $(call defined,$(name).per-actor),$(name)))
actors.exports = $(call actors.takers,$(call runs,$(exports)))
actors.scratch := body.txt poses.tsv tracks.tsv template.ply bindings.tsv
actors.names = $(filter-out work/%,$(foreach name,mesh motion $(call actors.takers,$(exports.names)), \
    $($(name).results) $($(name).extras))) $(actors.scratch)
actors.results := $(actors.files)
actors.extras = $(addprefix actors/*/,$(actors.names)) $(addprefix work/actors/*/,$(actors.names))

actors.textures = $(filter-out mesh/%,$(if $(exports.meshes),$(subst /%.png,,$(mesh.results))))
actors.split = pc-actors --body $(body.file) --poses $(motion.poses) $(exports.tracks) \
    $(if $(exports.meshes),--template $(rig.template) --bindings $(rig.bindings) --meshes mesh \
    $(if $(actors.textures),--texture '../$(subst %,%06d,$(texture.file))')) --output work/actors

actors.own = $(patsubst work/%,../../../work/%,$(patsubst $(body.file),body.txt,$(patsubst $(motion.poses),poses.tsv, \
    $(patsubst $(or $(rig.bindings),?),bindings.tsv,$(patsubst $(or $(rig.template),?),template.ply, \
    $(patsubst work/people/tracks.tsv,tracks.tsv,$1))))))
actors.steps = $(if $(actors.textures),cp -R $(addprefix ../../../,$(actors.textures)) . &&) \
    $(foreach name,$(actors.exports),$(foreach @,$(firstword $($(name).results)),$(call actors.own,$($(name).per-actor))) &&) \
    rm -f $(actors.scratch)
hash := \#
actors = for actor in work/actors/*; do (cd "$$actor" && export PERFCAP_ABOUT="$${actor$(hash)work/}" && \
    $(actors.steps)) || exit; done

# The file is empty for an only actor. Otherwise a folder that has gone is made again.
actors.are-several = $(word 2,$(shell awk '$$1 == "joint" && $$3 == "-" { print "root" }' $(body.file)))
work/actors.done: $(exports.inputs) $(paths.file) $$(call stamp,actors) $$(if $$(file <$$@),$$(call if-missing,actors))
	@: > $@.part
	$(if $(actors.are-several),$(actors.split) $(machine))
	$(if $(actors.are-several),$(actors))
	@$(if $(actors.are-several),$(call publish-tree,work/actors,actors) && echo several > $@.part &&) mv $@.part $@

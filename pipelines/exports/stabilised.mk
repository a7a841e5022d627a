# stabilised/: a face's meshes without the motion of the head.

stabilised.needs := face/track
stabilised.on-request := yes
stabilised.files := work/stabilised.done
stabilised.results := stabilised/%.ply
stabilised.extras := work/stabilised.ply

stabilised = pc-head --input work/track --remove --output work/stabilised.ply
work/stabilised.done: $(mesh.chunks) $$(call stamp,stabilised)
	$(stabilised) $(machine)
	pc-split --input work/stabilised.ply 'work/stabilised/%06d.ply'
	@rm work/stabilised.ply && $(call publish,work/stabilised,stabilised) && : > $@

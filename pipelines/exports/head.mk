# head.tsv: the rigid motion of a face.

head.needs := face/track
head.results := head.tsv
exports.made-of.face/track := a head, which face gives

head = pc-head --input work/track --output $@
head.tsv: $(mesh.chunks) $$(call stamp,head)
	$(head) $(machine)

# normals.png: a normal map of the detail that is finer than the mesh. It is made with the texture: see texture.mk.

normals.needs := mesh
normals.on-request := yes
normals.check = $(call texture.check-map,normals)

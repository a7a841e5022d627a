# albedo.png: the texture with its shading taken out. It is made with the texture: see texture.mk.

albedo.needs := mesh
albedo.on-request := yes
albedo.check = $(call texture.check-map,albedo)

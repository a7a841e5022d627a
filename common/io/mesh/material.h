/* The picture that a mesh file names as its texture. */
#pragma once

/* By an OBJ's mtllib and its map_Kd, or a PLY's "comment TextureFile". NULL unless there is just
 * one, and it can be found. The caller frees the path. */
char *pc_find_texture(const char *mesh_path);

#include "deform/thickness.h"

#include "mesh/nearest.h"

/* A chord that meets the far side at a slant shortens when the two sides merely shear. */
static const float MIN_COSINE = 0.7F;

static const float SKIN = 1e-3F;  /* of the longest chord: a ray starts past its own triangles */
static const float MARGIN = 1.1F; /* one that is nearly too short may become so in the solve */

void pc_find_chords(struct pc_separations *chords, const struct pc_mesh *mesh, float longest)
{
    struct pc_nearest nearest = {0};
    pc_nearest_build(&nearest, mesh);
    chords->count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 position = mesh->positions[v], normal = mesh->normals[v];
        struct pc_surface_point hit =
            pc_nearest_cast(&nearest, pc_add_scaled(position, normal, -SKIN * longest),
                            pc_add_scaled(position, normal, -longest));
        if (hit.item < 0 || pc_dot(pc_surface_normal(mesh, hit), normal) > -MIN_COSINE)
            continue;
        struct pc_separation chord =
            pc_separation_of(v, v, 0, mesh->triangles[hit.item], hit.weights);
        chord.distance = pc_distance(position, hit.position);
        pc_separations_add(chords, chord);
    }
    pc_nearest_free(&nearest);
}

/* A length is at least its part along any direction, so the linear constraint is a safe one. */
void pc_keep_thickness(const struct pc_separations *chords, const pc_vec3 *positions, float share,
                       struct pc_separations *separations)
{
    for (int i = 0; i < chords->count; i++) {
        struct pc_separation chord = chords->items[i];
        pc_vec3 offset = pc_separation_offset(&chord, positions);
        chord.distance *= share;
        if (pc_dot(offset, offset) >= pc_square(MARGIN * chord.distance))
            continue;
        chord.direction = pc_unit(offset);
        pc_separations_add(separations, chord);
    }
}

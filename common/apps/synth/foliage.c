#include "apps/synth/foliage.h"

#include "math/noise.h"

enum { BLADES = 9000, BUSHES = 28, LEAVES_A_BUSH = 260 };
static const float MEADOW_RADIUS = 1.9F, BLADE_WIDTH = 0.022F;
static const float BUSH_RING = 5.1F, BUSH_RADIUS = 0.55F, LEAF_SIZE = 0.13F;

/* A plant leans by this share of its height, up to the height from which it sways as a whole. */
static const float LEAN = 0.22F, STIFF_HEIGHT = 0.7F;

/* Makes room, and gives the new triangles' corners, three by three. */
static pc_vec3 *add_triangles(struct pc_mesh *mesh, int count)
{
    int vertex = mesh->vertex_count, triangle = mesh->triangle_count;
    pc_mesh_resize(mesh, vertex + 3 * count, triangle + 2 * count);
    for (int v = vertex; v < mesh->vertex_count; v += 3) {
        mesh->triangles[triangle++] = (pc_triangle){{v, v + 1, v + 2}};
        mesh->triangles[triangle++] = (pc_triangle){{v, v + 2, v + 1}};
    }
    return &mesh->positions[vertex];
}

static pc_vec3 heading(float turns)
{
    return (pc_vec3){sinf(2 * PC_PI * turns), 0, cosf(2 * PC_PI * turns)};
}

static pc_vec3 in_cube(uint32_t key)
{
    return (pc_vec3){pc_signed_uniform(key, 0), pc_signed_uniform(key, 1),
                     pc_signed_uniform(key, 2)};
}

void pc_plant_grass(struct pc_mesh *mesh, uint32_t key, float height)
{
    pc_vec3 *corners = add_triangles(mesh, BLADES);
    for (int b = 0; b < BLADES; b++, corners += 3) {
        uint32_t own = pc_hash(key, b);
        pc_vec3 lean = pc_scale(heading(pc_uniform(own, 3)), 0.3F * height);
        lean.y = height * (0.6F + 0.4F * pc_uniform(own, 4));
        corners[0] =
            pc_scale(heading(pc_uniform(own, 0)), MEADOW_RADIUS * sqrtf(pc_uniform(own, 1)));
        corners[1] = pc_add_scaled(corners[0], heading(pc_uniform(own, 2)), BLADE_WIDTH);
        corners[2] = pc_add(corners[0], lean);
    }
}

void pc_plant_bushes(struct pc_mesh *mesh, uint32_t key)
{
    pc_vec3 *corners = add_triangles(mesh, BUSHES * LEAVES_A_BUSH);
    for (int b = 0; b < BUSHES; b++) {
        uint32_t bush = pc_hash(key, b);
        pc_vec3 middle = pc_scale(heading(((float)b + pc_uniform(bush, -1)) / BUSHES), BUSH_RING);
        middle.y = BUSH_RADIUS + 1.4F * pc_square(pc_uniform(bush, -2));
        for (int l = 0; l < LEAVES_A_BUSH; l++) {
            uint32_t leaf = pc_hash(bush, l);
            pc_vec3 stalk = pc_add_scaled(middle, pc_unit(in_cube(leaf)),
                                          BUSH_RADIUS * sqrtf(pc_uniform(leaf, 3)));
            for (int c = 0; c < 3; c++)
                *corners++ = pc_add_scaled(stalk, in_cube(pc_hash(leaf, 4 + c)), LEAF_SIZE);
        }
    }
}

/* Gusts cross the ground as long waves, with a flutter on top. */
pc_vec3 pc_apply_wind(pc_vec3 rest, float time)
{
    float gust = sinf(2.3F * time - 1.1F * rest.x - 0.6F * rest.z);
    float flutter = sinf(7 * time + 9 * (rest.x + rest.y - rest.z));
    return pc_add_scaled(rest, (pc_vec3){0.8F * gust + 0.2F * flutter, 0, 0.5F * gust},
                         LEAN * pc_clampf(rest.y, 0, STIFF_HEIGHT));
}

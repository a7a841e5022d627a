#include "render/shading.h"

/* Directions to the lamps, in the camera's frame: a warm key from the upper left, and a cool fill
 * from the right. The third is halfway between the key and the eye. */
static const pc_vec3 KEY = {-0.48F, -0.6F, -0.64F}, FILL = {0.8F, 0, -0.6F};
static const pc_vec3 GLEAM = {-0.265F, -0.331F, -0.906F};
static const pc_vec3 KEY_LIGHT = {0.72F, 0.68F, 0.6F}, FILL_LIGHT = {0.13F, 0.16F, 0.21F};
static const pc_vec3 AMBIENT_LIGHT = {0.24F, 0.25F, 0.28F};
static const float GLEAM_LEVEL = 26;

/* The inside has its own colour, to show holes and turned triangles. */
static const pc_vec3 CLAY = {205, 222, 245}, INSIDE = {235, 120, 110}, PAPER = {250, 250, 245};

/* Squares over which the checker's colour runs from one end of its range to the other. */
static const float TINT_SPAN = 22;

/* A square wave of +-1 with a period of 2, averaged over `width`. */
static float square_wave(float x, float width)
{
    float phase = x - 2 * floorf(x / 2 + 0.25F);
    return pc_clampf((0.5F - fabsf(phase - 0.5F)) * 2 / width, -1, 1);
}

/* The dark squares' colour tells where they began, so that swapped limbs show too. */
static pc_vec3 checker(const struct pc_shading *shading, const struct pc_fragment *at)
{
    pc_vec3 p = pc_interpolate(shading->checker_places, at);
    float width = at->footprint / shading->checker_size;
    float sign = square_wave(p.x, width) * square_wave(p.y, width) * square_wave(p.z, width);
    pc_vec3 tint =
        pc_colour_vector(pc_colour_of(pc_add_scaled((pc_vec3){110, 110, 130}, p, 255 / TINT_SPAN)));
    return pc_lerp(tint, PAPER, (1 + sign) / 2);
}

static pc_vec3 vertex_colour(const struct pc_mesh *mesh, const struct pc_fragment *at)
{
    pc_vec3 sum = {0};
    for (int c = 0; c < 3; c++)
        sum = pc_add_scaled(sum, pc_colour_vector(mesh->colours[at->corners.corner[c]]),
                            pc_component(at->weights, c));
    return sum;
}

pc_vec3 pc_shade_surface(const void *context, const struct pc_fragment *at)
{
    const struct pc_shading *shading = context;
    if (shading->look == PC_LOOK_COLOURS) /* they hold the light that they were seen in */
        return vertex_colour(shading->mesh, at);

    pc_vec3 colour = shading->look == PC_LOOK_CHECKER ? checker(shading, at) : CLAY;
    pc_vec3 normal = pc_unit(
        pc_apply(shading->camera->camera_from_world, pc_interpolate(shading->mesh->normals, at)));
    if (at->is_back) {
        colour = INSIDE;
        normal = pc_scale(normal, -1);
    }
    pc_vec3 light = pc_add_scaled(AMBIENT_LIGHT, KEY_LIGHT, pc_maxf(pc_dot(normal, KEY), 0));
    light = pc_add_scaled(light, FILL_LIGHT, pc_maxf(pc_dot(normal, FILL), 0));
    float gleam = pc_maxf(pc_dot(normal, GLEAM), 0.5F);
    for (int doubling = 0; doubling < 5; doubling++)
        gleam *= gleam;
    gleam *= GLEAM_LEVEL;
    return (pc_vec3){colour.x * light.x + gleam, colour.y * light.y + gleam,
                     colour.z * light.z + gleam};
}

#include "image/image_lanes.h"
#include "render/draw_lanes.h"
#include "render/shading.h"

/* Directions to the lamps, in the camera's frame: a warm key from the upper left, and a cool fill
 * from the right. The third is halfway between the key and the eye. */
static const pc_vec3 KEY = {-0.48F, -0.6F, -0.64F}, FILL = {0.8F, 0, -0.6F};
static const pc_vec3 HALFWAY = {-0.265F, -0.331F, -0.906F};
static const pc_vec3 KEY_LIGHT = {0.72F, 0.68F, 0.6F}, FILL_LIGHT = {0.13F, 0.16F, 0.21F};
static const pc_vec3 AMBIENT_LIGHT = {0.24F, 0.25F, 0.28F};
static const float SPECULAR_LEVEL = 26;

/* The inside has its own colour, to show holes and turned triangles. */
static const pc_vec3 ALBEDO = {205, 222, 245}, BACK_ALBEDO = {235, 120, 110},
                     LIGHT_SQUARE = {250, 250, 245};

/* The dark squares' colour in the middle of the subject, and its change from square to square. */
static const pc_vec3 MIDDLE_TINT = {110, 110, 130};
static const float TINT_STEP = 11;

/* A square wave of +-1 with a period of 2, averaged over `width`. */
static pc_floats square_wave(pc_floats x, pc_floats width)
{
    pc_floats phase = x - 2.0F * pc_lanes_floor(0.5F * x + 0.25F);
    return pc_lanes_clamp((1.0F - pc_lanes_abs(2.0F * phase - 1.0F)) / width, -1, 1);
}

/* The dark squares' colour tells where they began, so that swapped limbs show too. */
static pc_lanes3 checker(const struct pc_shader_inputs *shading,
                         const struct pc_fragments *fragments, int first)
{
    pc_lanes3 p = pc_lanes_interpolate(shading->checker_places, fragments, first);
    pc_floats width = pc_load(&fragments->footprints[first]) / shading->checker_size;
    pc_floats sign = square_wave(p.x, width) * square_wave(p.y, width) * square_wave(p.z, width);
    pc_lanes3 tint = pc_add_scaled3(pc_splat3(MIDDLE_TINT), p, pc_splat(TINT_STEP));
    tint = (pc_lanes3){pc_lanes_clamp(tint.x, 0, 255), pc_lanes_clamp(tint.y, 0, 255),
                       pc_lanes_clamp(tint.z, 0, 255)};
    return pc_lanes_mix(tint, pc_splat3(LIGHT_SQUARE), 0.5F + 0.5F * sign);
}

/* Unlit, as they already hold the light that they were seen in. */
static void show_vertex_colours(const pc_colour *colours, struct pc_fragments *fragments)
{
    for (int f = 0; f < fragments->count; f++) {
        pc_vec3 sum = {0};
        for (int c = 0; c < 3; c++)
            sum = pc_add_scaled(sum, pc_colour_vector(colours[fragments->corners[c][f]]),
                                fragments->weights[c][f]);
        for (int c = 0; c < 3; c++)
            fragments->colours[c][f] = pc_component(sum, c);
    }
}

/* Like the vertex colours, it gets no more light. Beyond the unit square it repeats. */
static pc_lanes3 textured(const struct pc_shader_inputs *shading,
                          const struct pc_fragments *fragments, int first)
{
    pc_ints corners = 6 * pc_load_ints(&fragments->triangles[first]);
    pc_floats u = pc_splat(0), v = pc_splat(0);
    for (int c = 0; c < 3; c++) {
        pc_floats weight = pc_load(&fragments->weights[c][first]);
        u += weight * pc_gather(&shading->mesh->uvs->x, corners + 2 * c);
        v += weight * pc_gather(&shading->mesh->uvs->y, corners + 2 * c);
    }
    const struct pc_image *texture = shading->texture;
    return pc_lanes_sample_rgb(texture, (u - pc_lanes_floor(u)) * (float)texture->full_width - 0.5F,
                               (1.0F - (v - pc_lanes_floor(v))) * (float)texture->full_height -
                                   0.5F);
}

/* The cosine between a normal and a direction in the camera's frame, or `least` if that is more. */
static pc_floats cosine(const struct pc_shader_inputs *shading, pc_lanes3 normal, pc_floats scale,
                        pc_vec3 direction, float least)
{
    pc_vec3 in_world = pc_apply_transposed(shading->camera->camera_from_world, direction);
    return pc_lanes_clamp(scale * pc_dot3(normal, pc_splat3(in_world)), least, 1);
}

static pc_lanes3 lit(const struct pc_shader_inputs *shading, pc_lanes3 colour, pc_lanes3 normal,
                     pc_floats facing)
{
    pc_floats scale = facing / pc_lanes_sqrt(pc_dot3(normal, normal));
    pc_lanes3 light = pc_splat3(AMBIENT_LIGHT);
    light = pc_add_scaled3(light, pc_splat3(KEY_LIGHT), cosine(shading, normal, scale, KEY, 0));
    light = pc_add_scaled3(light, pc_splat3(FILL_LIGHT), cosine(shading, normal, scale, FILL, 0));
    /* To the power of 32, from a floor that keeps it clear of slow subnormal numbers. */
    pc_floats specular = cosine(shading, normal, scale, HALFWAY, 0.5F);
    for (int doubling = 0; doubling < 5; doubling++)
        specular *= specular;
    specular *= SPECULAR_LEVEL;
    return (pc_lanes3){colour.x * light.x + specular, colour.y * light.y + specular,
                       colour.z * light.z + specular};
}

void PC_KERNEL(pc_shading_kernel)(const void *context, struct pc_fragments *fragments)
{
    const struct pc_shader_inputs *shading = context;
    if (shading->look == PC_LOOK_COLOURS) {
        show_vertex_colours(shading->mesh->colours, fragments);
        return;
    }
    for (int first = 0; first < fragments->count; first += PC_LANES) {
        if (shading->look == PC_LOOK_TEXTURE) {
            pc_lanes_set_colour(fragments, first, textured(shading, fragments, first));
            continue;
        }
        pc_floats facing = pc_load(&fragments->facings[first]);
        pc_lanes3 colour = shading->look == PC_LOOK_CHECKER ? checker(shading, fragments, first)
                                                            : pc_splat3(ALBEDO);
        colour = pc_lanes_mix(colour, pc_splat3(BACK_ALBEDO), 0.5F - 0.5F * facing);
        pc_lanes3 normal = pc_lanes_interpolate(shading->mesh->normals, fragments, first);
        pc_lanes_set_colour(fragments, first, lit(shading, colour, normal, facing));
    }
}

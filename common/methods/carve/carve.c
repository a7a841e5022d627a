/* Shape from silhouettes across time, for a subject that
 * deforms freely. All fields are truncated signed distances over the voxels x of the rest frame's
 * hull h, positive inside. Frames in which nothing has moved first vote on that frame's masks.
 *
 * 1. Key frame k has the hull h_k, and tracking takes x there to W_k(x). What that frame leaves of
 *    the rest shape is g_k = min(h, h_k o W_k). Where g_k fails to fill the rest frame's own masks,
 *    by s_k (mask_rays.h), tracking or a mask is off by about so much, and the frame is believed
 * less:
 *
 *        f = the second lowest over k of  g_k + DISTRUST s_k.
 *
 *    So it takes two frames to carve a voxel, and one that is out of view is not carved.
 * 2. Neighbouring voxels that two frames take far apart belong to parts that only touch. The shape
 *    is cut between them.
 * 3. Where two cones meet, a hull has a ridge that the subject has not. Blurring f, and lifting it
 *    where it then falls short of the masks, gives a rounded shape that touches the same cones.
 * 4. The pictures hollow out what no outline can show: see hollows.h. */
#include "methods/carve/carve.h"

#include "base/memory.h"
#include "mesh/winding.h"
#include "methods/carve/hollows.h"
#include "methods/carve/mask_rays.h"

/* Marching cubes makes edges of this many voxels on average. */
static const float MEAN_EDGE = 0.97F;

/* A shortfall puts in doubt the voxels on its ray, and those beside them. */
static const float DISTRUST = 1.2F;
enum { DOUBT_REACH = 3, DOUBT_BLUR = 2 };

/* In patch radii: more than tracking is off by across a limb. A frame that is in doubt by so many
 * voxels cuts nothing. */
static const float TEAR = 1.2F, MOST_DOUBT = 2, CUT_LEVEL = -0.5F;

/* A lift that was even along a ray would bring back the ridges, and raise fins. */
static const float FALLOFF = 0.45F;
enum {
    LIFT_BLUR = 3,
    EVENING_ROUNDS = 2,
    EVENING_BLUR = 2,
    ROUNDING_ROUNDS = 6,
    ROUNDING_BLUR = 4
};

/* In cubic patch radii, which are litres on an adult; and in voxels. */
static const float SMALL_PART = 1.5F, LEAST_NEED = 0.6F;
enum { NECK_LENGTH = 6 };

/* The second sees into what the first has opened. */
enum { HOLLOWING_ROUNDS = 2 };

struct carver {
    const struct pc_carve_input *input;
    struct pc_carve_params params;
    struct pc_mask_cones cones;
    struct pc_volume volume;
    struct pc_mask_rays rays;
    int *vertices; /* of the tracked mesh, for each voxel */
    float *hull, *field, *scratch;
};

struct pc_carve_params pc_carve_defaults(void)
{
    return (struct pc_carve_params){.tolerance = -1, .rounding = 1, .depth = 1};
}

static int min_views(const struct carver *carver)
{
    const struct pc_cameras *cameras = carver->cones.cameras;
    int wanted =
        carver->params.min_views ? carver->params.min_views : pc_max(3, cameras->count / 4);
    int used = 0;
    for (int c = 0; c < cameras->count; c++)
        used += !cameras->items[c].is_left_out;
    return pc_min(wanted, pc_max(used, 2));
}

static void sample_hull(const void *context, const pc_vec3 *points, int count, float *values)
{
    const struct carver *carver = context;
    struct pc_cone_query query = {0, carver->cones.cameras->count, min_views(carver), -1};
    pc_mask_cones_sample(&carver->cones, query, points, count, values);
}

/* A bite out of a mask comes and goes, so frames with the same pose vote on each pixel. */
static void vote(const struct pc_carve_input *input, int camera, struct pc_image *mask)
{
    const struct pc_image **voters = PC_NEW(const struct pc_image *, input->frame_count);
    const struct pc_image *own = &input->frames[0].masks.images[camera];
    struct pc_window box = own->window;
    int count = 0;
    for (const struct pc_carve_frame *frame = input->frames;
         frame < input->frames + input->frame_count; frame++)
        if (frame->is_still && !frame->cameras.items[camera].is_left_out) {
            voters[count++] = &frame->masks.images[camera];
            box = pc_window_union(box, frame->masks.images[camera].window);
        }
    pc_image_shape_window(mask, PC_MASK, own->full_width, own->full_height, box);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            int twice = pc_mask_at(own, x, y); /* it breaks a tie */
            for (int k = 0; k < count; k++)
                twice += 2 * pc_mask_at(voters[k], x, y);
            *pc_pixel(mask, x, y) = twice > count ? 255 : 0;
        }
    free((void *)voters);
}

static void set_rest_cones(struct carver *carver)
{
    struct pc_image_set masks = {0};
    const struct pc_cameras *cameras = &carver->input->frames[0].cameras;
    pc_image_set_shape(&masks, cameras->count);
    for (int c = 0; c < cameras->count; c++)
        vote(carver->input, c, &masks.images[c]);
    pc_mask_cones_set(&carver->cones, cameras, &masks, pc_mesh_middle(carver->input->hull));
    pc_image_set_free(&masks);
}

/* Where tracked parts overlap, the vertices that are buried in another would interleave the two. */
static void bind_voxels(struct carver *carver)
{
    const struct pc_carve_input *input = carver->input;
    const struct pc_mesh *mesh = input->warp->rest;
    pc_vec3 *above = PC_NEW(pc_vec3, mesh->vertex_count);
    int *windings = PC_NEW(int, mesh->vertex_count);
    bool *is_used = PC_NEW(bool, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        above[v] = pc_add_scaled(mesh->positions[v], mesh->normals[v], carver->volume.voxel / 4);
    pc_winding_numbers(mesh, above, mesh->vertex_count, windings);
    for (int v = 0; v < mesh->vertex_count; v++)
        is_used[v] = windings[v] == 0 && (!input->is_tracked || input->is_tracked[v]);
    pc_volume_nearest_vertices(&carver->volume, mesh, is_used, carver->vertices);
    PC_FREE(above, windings, is_used);
}

/* Counts the frame at each voxel that it pulls away from a neighbour. */
static void count_tears(const struct carver *carver, const pc_vec3 *warped, const float *doubts,
                        uint8_t *tears)
{
    const struct pc_volume *volume = &carver->volume;
    float least = pc_square(TEAR * carver->input->warp->patches.radius);
#pragma omp parallel for
    for (int i = 0; i < volume->count; i++) {
        bool is_torn = false;
        for (const int *j = volume->neighbours[i]; j < volume->neighbours[i] + 6; j++)
            is_torn |= pc_distance_squared(warped[i], warped[*j]) > least && carver->hull[*j] > 0 &&
                       doubts[*j] < MOST_DOUBT;
        if (is_torn && doubts[i] < MOST_DOUBT)
            tears[i]++;
    }
}

/* Steps 1 and 2. The cuts go into the hull too, so that nothing later closes them. */
static void carve_by_outlines(struct carver *carver)
{
    const struct pc_carve_input *input = carver->input;
    const struct pc_volume *volume = &carver->volume;
    pc_vec3 *warped = PC_NEW(pc_vec3, volume->count);
    float *left = PC_NEW(float, volume->count), *lowest = PC_NEW(float, volume->count);
    float *doubts = carver->scratch;
    uint8_t *tears = PC_NEW(uint8_t, volume->count);
    PC_COPY(lowest, carver->hull, volume->count);
    PC_COPY(carver->field, carver->hull, volume->count);
    for (const struct pc_carve_frame *frame = input->frames + 1;
         frame < input->frames + input->frame_count; frame++) {
        pc_warp_pose(input->warp, frame->positions);
#pragma omp parallel for
        for (int i = 0; i < volume->count; i++)
            warped[i] = pc_warp_point(input->warp, carver->vertices[i], volume->centres[i]);
        pc_mask_cones_set(
            &carver->cones, &frame->cameras, &frame->masks,
            pc_box_middle(pc_box_of(frame->positions, input->warp->rest->vertex_count)));
        struct pc_cone_query query = {0, frame->cameras.count, 1, PC_VOLUME_BAND};
        pc_mask_cones_sample(&carver->cones, query, warped, volume->count, left);
        for (int i = 0; i < volume->count; i++)
            left[i] = pc_minf(left[i], carver->hull[i]);
        pc_mask_rays_shortfall(&carver->rays, left, 0, doubts);
        pc_volume_dilate(volume, doubts, DOUBT_REACH);
        pc_volume_blur(volume, doubts, DOUBT_BLUR);
        count_tears(carver, warped, doubts, tears);
        for (int i = 0; i < volume->count; i++) {
            float value = left[i] + DISTRUST * doubts[i];
            carver->field[i] = pc_minf(carver->field[i], pc_maxf(lowest[i], value));
            lowest[i] = pc_minf(lowest[i], value);
        }
    }
    for (int i = 0; i < volume->count; i++)
        if (tears[i] > 1) {
            carver->hull[i] = pc_minf(carver->hull[i], CUT_LEVEL);
            carver->field[i] = pc_minf(carver->field[i], CUT_LEVEL);
        }
    PC_FREE(warped, left, lowest, tears);
}

/* Adds the shortfall in `scratch` to the field, smoothly, but not above `bound`. */
static void lift(struct carver *carver, const float *bound)
{
    pc_volume_blur(&carver->volume, carver->scratch, LIFT_BLUR);
    for (int i = 0; i < carver->volume.count; i++)
        carver->field[i] = pc_minf(carver->field[i] + carver->scratch[i], bound[i]);
}

static void smooth(struct carver *carver, int rounds, int passes, const float *bound)
{
    for (int round = 0; round < rounds; round++) {
        pc_volume_blur(&carver->volume, carver->field, passes);
        pc_mask_rays_shortfall(&carver->rays, carver->field, FALLOFF, carver->scratch);
        lift(carver, bound);
    }
}

/* Under the hull, pits are filled as bumps are worn down. */
static void even_out(struct carver *carver)
{
    smooth(carver, EVENING_ROUNDS, EVENING_BLUR, carver->hull);
}

/* Under the field as it was, it can only lose. */
static void round_ridges(struct carver *carver)
{
    float *bound = PC_NEW(float, carver->volume.count);
    PC_COPY(bound, carver->field, carver->volume.count);
    smooth(carver, (int)(carver->params.rounding * ROUNDING_ROUNDS), ROUNDING_BLUR, bound);
    free(bound);
}

/* Smoothing leaves the shape a little thin. A dilated lift makes that up in full. */
static void meet_outlines(struct carver *carver)
{
    pc_mask_rays_shortfall(&carver->rays, carver->field, FALLOFF, carver->scratch);
    pc_volume_dilate(&carver->volume, carver->scratch, 1);
    lift(carver, carver->hull);
}

/* A small part that the masks need is a hand or a foot, cut off by a fault of the tracking or worn
 * through at its neck. Round it the `uncut` hull comes back. */
static void rejoin_small_parts(struct carver *carver, const float *uncut)
{
    const struct pc_volume *volume = &carver->volume;
    int *parts = PC_NEW(int, volume->count),
        *sizes = pc_volume_components(volume, carver->field, parts);
    float radius = carver->input->warp->patches.radius / volume->voxel;
    float *others = PC_NEW(float, volume->count), *needs = carver->scratch;
    for (int i = 0; i < volume->count; i++) {
        if ((float)sizes[parts[i]] > SMALL_PART * radius * radius * radius)
            parts[i] = 0;
        others[i] = parts[i] ? -PC_VOLUME_BAND : carver->field[i];
    }
    pc_mask_rays_shortfall(&carver->rays, others, 0, needs);
    for (int i = 0; i < volume->count; i++)
        needs[i] = parts[i] ? needs[i] : 0;
    pc_volume_dilate(volume, needs, NECK_LENGTH);
    for (int i = 0; i < volume->count; i++)
        if (needs[i] > LEAST_NEED)
            carver->field[i] = uncut[i];
    PC_FREE(parts, sizes, others);
}

void pc_carve(const struct pc_carve_input *input, struct pc_carve_params params,
              struct pc_mesh *surface)
{
    float voxel = pc_mesh_mean_edge(input->hull) / MEAN_EDGE;
    struct carver carver = {
        .input = input, .params = params, .cones = {.voxel = voxel, .tolerance = params.tolerance}};
    struct pc_volume *volume = &carver.volume;
    set_rest_cones(&carver);
    carver.hull = pc_volume_fill(volume, input->hull, voxel, sample_hull, &carver);
    pc_mask_rays_init(&carver.rays, volume, &carver.cones, carver.hull);
    carver.field = PC_NEW(float, volume->count);
    carver.scratch = PC_NEW(float, volume->count);
    carver.vertices = PC_NEW(int, volume->count);
    bind_voxels(&carver);

    float *uncut = PC_NEW(float, volume->count);
    PC_COPY(uncut, carver.hull, volume->count);
    carve_by_outlines(&carver);
    even_out(&carver);
    round_ridges(&carver);
    for (int round = 0; round < HOLLOWING_ROUNDS && params.depth > 0; round++)
        if (pc_carve_hollows(input, &carver.rays, carver.vertices, params.depth, carver.field))
            even_out(&carver);
    meet_outlines(&carver);
    rejoin_small_parts(&carver, uncut);
    pc_volume_surface(volume, carver.field, surface);
    surface->frame = input->hull->frame;

    pc_mask_rays_free(&carver.rays);
    pc_volume_free(volume);
    pc_mask_cones_free(&carver.cones);
    PC_FREE(uncut, carver.vertices, carver.hull, carver.field, carver.scratch);
}

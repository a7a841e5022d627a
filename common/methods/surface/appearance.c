#include "methods/surface/appearance.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "image/gain.h"
#include "methods/surface/colour_lanes.h"
#include "methods/surface/photometric_term.h"

/* In the subject's size: the finest texel worth matching, and how far it may be from where it is
 * expected. */
static const float FINEST_TEXEL = 0.005F, MARGIN = 0.1F;

/* In head-on observations: the weight of the template's colours, how many settle an albedo, and its
 * weight from then on. */
static const float GIVEN_WEIGHT = 0.05F, SETTLED = 1, SETTLED_WEIGHT = 300;

static const float DARK = 10; /* grey levels: ratios of anything darker are noise */

struct pc_view_shading {
    uint32_t *seen;           /* for each vertex, its texel; 0 if it is unseen */
    float *weights;           /* of those that are seen */
    float *observed, *albedo; /* for each patch, sums of brightness */
    float *shades, *blended;  /* for each patch, and for each vertex */
};

void pc_appearance_model_init(struct pc_appearance_model *appearance, const struct pc_mesh *mesh,
                              const struct pc_patches *patches, const struct pc_patch_blend *blend,
                              const struct pc_cameras *cameras)
{
    int count = pc_padded(mesh->vertex_count);
    *appearance = (struct pc_appearance_model){
        .mesh = mesh,
        .patches = patches,
        .blend = blend,
        .albedo = PC_NEW(struct pc_albedo, count),
        .view_count = cameras->count,
        .views = PC_NEW(struct pc_surface_view, cameras->count),
        .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
        .shadings = PC_NEW(struct pc_view_shading, cameras->count)};
    for (int v = 0; v < mesh->vertex_count; v++)
        appearance->albedo[v] =
            (struct pc_albedo){pc_luma_chroma(pc_colour_vector(mesh->colours[v])), GIVEN_WEIGHT};
    pc_visibilities_cull(appearance->visibilities, cameras->count, mesh);
    for (int c = 0; c < cameras->count; c++) {
        struct pc_surface_view *view = &appearance->views[c];
        view->camera = &cameras->items[c];
        view->visibility = &appearance->visibilities[c];
        appearance->visibilities[c].facing = pc_reserve(NULL, (size_t)count, sizeof(float));
        PC_ZERO(appearance->visibilities[c].facing, count);
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            view->expected[level] = PC_NEW(uint32_t, count);
        appearance->shadings[c] =
            (struct pc_view_shading){.seen = PC_NEW(uint32_t, count),
                                     .weights = PC_NEW(float, count),
                                     .observed = PC_NEW(float, patches->count),
                                     .albedo = PC_NEW(float, patches->count),
                                     .shades = PC_NEW(float, patches->count),
                                     .blended = PC_NEW(float, count)};
    }
}

void pc_appearance_model_free(struct pc_appearance_model *appearance)
{
    for (int c = 0; c < appearance->view_count; c++) {
        struct pc_view_shading *shading = &appearance->shadings[c];
        PC_FREE(shading->seen, shading->weights, shading->observed, shading->albedo,
                shading->shades, shading->blended);
        free(appearance->views[c].masked.values);
        pc_image_free(&appearance->views[c].part);
        pc_pyramid_free(&appearance->views[c].pyramid);
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            free(appearance->views[c].expected[level]);
    }
    pc_visibilities_free(appearance->visibilities, appearance->view_count);
    PC_FREE(appearance->albedo, appearance->views, appearance->shadings);
}

void pc_appearance_model_add_to_checkpoint(struct pc_appearance_model *appearance,
                                           struct pc_checkpoint *checkpoint)
{
    int count = appearance->mesh->vertex_count;
    PC_CHECKPOINT_ADD(checkpoint, appearance->albedo, count);
    for (int c = 0; c < appearance->view_count; c++)
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            PC_CHECKPOINT_ADD(checkpoint, appearance->views[c].expected[level], count);
}

/* Sums hardly change when the mesh is a little off, so this can come before the fitting. */
static pc_vec3 estimate_gain(const struct pc_appearance_model *appearance,
                             const struct pc_vertex_visibility *visibility,
                             const struct pc_image *picture, const bool *is_new)
{
    const int samples = 1000;
    const float most = 4;
    int count = appearance->mesh->vertex_count;
    pc_vec3 observed = {0}, albedo = {0};
    float total = 1e-6F;
    for (int v = 0; v < count; v += 1 + count / samples) {
        float weight = pc_square(pc_square(visibility->facing[v]));
        if (weight == 0 || is_new[v])
            continue;
        pc_vec3 at = visibility->raster.projected[v];
        observed = pc_add_scaled(observed, pc_sample_rgb(picture, at.x, at.y), weight);
        albedo = pc_add_scaled(albedo, appearance->albedo[v].colour, weight);
        total += weight;
    }
    return pc_limit_gain(pc_gain_of_sums(observed, pc_rgb_of_luma_chroma(albedo), DARK * total),
                         most);
}

void pc_appearance_model_set_frame(struct pc_appearance_model *appearance,
                                   const struct pc_surface_task *task, const bool *is_new,
                                   float size)
{
    pc_vec3 middle = pc_mesh_middle(appearance->mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < appearance->view_count; c++) {
        struct pc_surface_view *view = &appearance->views[c];
        const struct pc_image *picture = task->frame->views[c].picture,
                              *mask = task->frame->views[c].mask;
        const struct pc_raster *raster = &view->visibility->raster;
        view->pixel_size =
            pc_distance(middle, view->camera->centre) / pc_camera_focal(view->camera);
        view->finest = pc_clamp(ilogbf(FINEST_TEXEL * size / view->pixel_size), 0,
                                PC_PYRAMID_LEVELS - PC_MATCH_LEVELS);
        struct pc_window cells = raster->window;
        struct pc_window window = {cells.left * raster->shrink, cells.top * raster->shrink,
                                   cells.width * raster->shrink, cells.height * raster->shrink};
        int margin = (int)pc_minf(MARGIN * size / view->pixel_size, PC_MAX_IMAGE_SIDE);
        window = pc_window_grown(window, margin);
        view->sees = view->visibility->seen_count > 0;
        if (view->sees)
            picture = pc_picture_part(picture, window, &view->part);
        view->pyramid.finest = pc_min(pc_search_level(view, PC_FINEST_STEP * size), view->finest);
        view->sees = view->sees &&
                     pc_pyramid_build(&view->pyramid, picture, window,
                                      estimate_gain(appearance, view->visibility, picture, is_new));
        if (mask && view->sees)
            pc_log_odds_of_mask(&view->masked, mask, view->pyramid.window);
        view->odds = task->odds && !mask ? &task->odds[c] : &view->masked;
    }
}

static pc_vec3 colour_of(uint32_t texel)
{
    pc_lanes3 colour = pc_centred(pc_unpack_texels((int32_t)texel));
    return (pc_vec3){colour.x, colour.y, colour.z};
}

static uint32_t texel_of(pc_vec3 colour)
{
    return (uint32_t)pc_pack_texels((pc_lanes3){colour.x, colour.y + 512, colour.z + 512});
}

/* Where the mesh is wrong, a vertex may show the background. */
static float observation_weight(const struct pc_surface_view *view, int v)
{
    const float sharpness = 2;
    pc_vec3 at = view->visibility->raster.projected[v];
    float odds = pc_log_odds_at(view->odds, at.x, at.y);
    return pc_square(pc_square(view->visibility->facing[v])) /
           (1 + pc_lanes_exp(-sharpness * odds));
}

static void sample_view(const struct pc_appearance_model *appearance, int c)
{
    const struct pc_surface_view *view = &appearance->views[c];
    const struct pc_view_shading *shading = &appearance->shadings[c];
    int count = appearance->mesh->vertex_count;
    for (int level = 0; level < PC_MATCH_LEVELS; level++) {
        uint32_t *texels = level ? view->expected[level] : shading->seen;
        if (view->sees)
            PC_DISPATCH(pc_vertex_texels_kernel)(view, level, count, texels);
        else
            PC_ZERO(texels, count);
    }
    PC_ZERO(shading->observed, appearance->patches->count);
    PC_ZERO(shading->albedo, appearance->patches->count);
    for (int v = 0; v < count; v++)
        if (shading->seen[v]) {
            int k = appearance->patches->patch_of_vertex[v];
            float weight = shading->weights[v] = observation_weight(view, v);
            shading->observed[k] += weight * (colour_of(shading->seen[v]).x + DARK);
            shading->albedo[k] += weight * (appearance->albedo[v].colour.x + DARK);
        }
}

/* A patch's shade in all cameras is the prior for its shade in each. */
static void find_shades(const struct pc_appearance_model *appearance)
{
    const float prior = 50; /* about one vertex's brightness */
    for (int k = 0; k < appearance->patches->count; k++) {
        float observed = prior, albedo = prior;
        for (int c = 0; c < appearance->view_count; c++) {
            observed += appearance->shadings[c].observed[k];
            albedo += appearance->shadings[c].albedo[k];
        }
        for (int c = 0; c < appearance->view_count; c++) {
            const struct pc_view_shading *shading = &appearance->shadings[c];
            shading->shades[k] =
                (shading->observed[k] + prior * observed / albedo) / (shading->albedo[k] + prior);
        }
    }
}

static float shade_at(const struct pc_appearance_model *appearance, int c, int v)
{
    const struct pc_csr *patches = &appearance->blend->patches;
    float shade = 0;
    for (int i = patches->start[v]; i < patches->start[v + 1]; i++)
        shade += appearance->blend->weights[i] * appearance->shadings[c].shades[patches->items[i]];
    return shade;
}

static bool is_inlier(pc_vec3 seen, pc_vec3 albedo)
{
    const float tolerance = 25, discount = 0.9F;
    pc_lanes3 error = pc_splat3(pc_sub(seen, albedo));
    return pc_shaded_dot(error, error, pc_brightness_axis(pc_splat3(albedo), discount)) <
           pc_square(tolerance);
}

/* Updates the vertex's albedo, and sets what each camera expects of it next: that albedo in this
 * light, blended with what it shows now. Counts the cameras that see it, and the inliers. */
static void learn_vertex(const struct pc_appearance_model *appearance, int v, int *seeing,
                         int *agreeing)
{
    const float recent_share = 0.5F;
    struct pc_albedo *albedo = &appearance->albedo[v];
    float weight = albedo->weight < SETTLED ? albedo->weight : SETTLED_WEIGHT;
    pc_vec3 sum = pc_scale(albedo->colour, weight);
    for (int c = 0; c < appearance->view_count; c++) {
        const struct pc_view_shading *shading = &appearance->shadings[c];
        shading->blended[v] = shade_at(appearance, c, v);
        if (!shading->seen[v])
            continue;
        pc_vec3 seen = colour_of(shading->seen[v]);
        float observation = shading->weights[v];
        sum = pc_add_scaled(sum, seen, observation / shading->blended[v]);
        weight += observation;
        ++*seeing;
        *agreeing += is_inlier(seen, albedo->colour);
    }
    *albedo = (struct pc_albedo){pc_scale(sum, 1 / weight), weight};
    for (int c = 0; c < appearance->view_count; c++) {
        const struct pc_view_shading *shading = &appearance->shadings[c];
        const struct pc_surface_view *view = &appearance->views[c];
        pc_vec3 expected = pc_scale(albedo->colour, shading->blended[v]);
        if (shading->seen[v])
            expected = pc_lerp(expected, colour_of(shading->seen[v]),
                               recent_share * sqrtf(sqrtf(shading->weights[v])));
        view->expected[0][v] = texel_of(expected);
    }
}

float pc_appearance_model_learn(struct pc_appearance_model *appearance)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < appearance->view_count; c++)
        sample_view(appearance, c);
    find_shades(appearance);
    int seeing = 0, agreeing = 0;
#pragma omp parallel for reduction(+ : seeing, agreeing)
    for (int v = 0; v < appearance->mesh->vertex_count; v++)
        learn_vertex(appearance, v, &seeing, &agreeing);
    return seeing ? (float)agreeing / (float)seeing : 0;
}

void pc_appearance_model_learn_roughly(struct pc_appearance_model *appearance)
{
    int count = appearance->mesh->vertex_count;
    struct pc_albedo *before = PC_NEW(struct pc_albedo, count);
    PC_COPY(before, appearance->albedo, count);
    pc_appearance_model_learn(appearance);
    for (int v = 0; v < count; v++)
        appearance->albedo[v].weight = before[v].weight;
    free(before);
}

void pc_appearance_model_reset_shading(struct pc_appearance_model *appearance)
{
    for (int c = 0; c < appearance->view_count; c++)
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            for (int v = 0; v < appearance->mesh->vertex_count; v++)
                appearance->views[c].expected[level][v] = texel_of(appearance->albedo[v].colour);
}

void pc_appearance_model_reset_weights(struct pc_appearance_model *appearance)
{
    for (int v = 0; v < appearance->mesh->vertex_count; v++)
        appearance->albedo[v].weight = GIVEN_WEIGHT;
}

#include "methods/surface/appearance.h"

#include "base/memory.h"
#include "methods/surface/colour_lanes.h"
#include "methods/surface/photometric_term.h"

/* In the subject's size: the finest texel worth matching, and how far it may be from where it is
 * expected. */
static const float FINEST_TEXEL = 0.005F, MARGIN = 0.1F;

/* Sightings, each square on: what the mesh's own colours count for, how many settle a colour,
 * and what it counts for then. */
static const float GIVEN_WEIGHT = 0.05F, SETTLED = 1, SETTLED_WEIGHT = 300;

static const float DARK = 10; /* grey levels: ratios of anything darker are noise */

struct pc_view_shades {
    uint32_t *seen;          /* for each vertex, its texel; 0 if it is unseen */
    float *weights;          /* of those that are seen */
    float *shown, *own;      /* for each patch, sums of brightness */
    float *shades, *blended; /* for each patch, and for each vertex */
};

void pc_appearance_model_init(struct pc_appearance_model *colouring, const struct pc_mesh *mesh,
                              const struct pc_patches *patches, const struct pc_patch_blend *blend,
                              const struct pc_cameras *cameras)
{
    int count = pc_padded(mesh->vertex_count);
    *colouring = (struct pc_appearance_model){
        .mesh = mesh,
        .patches = patches,
        .blend = blend,
        .own = PC_NEW(struct pc_own_colour, count),
        .view_count = cameras->count,
        .views = PC_NEW(struct pc_surface_view, cameras->count),
        .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
        .shadings = PC_NEW(struct pc_view_shades, cameras->count)};
    for (int v = 0; v < mesh->vertex_count; v++)
        colouring->own[v] = (struct pc_own_colour){
            pc_luma_chroma(pc_colour_vector(mesh->colours[v])), GIVEN_WEIGHT};
    pc_visibilities_cull(colouring->visibilities, cameras->count, mesh);
    for (int c = 0; c < cameras->count; c++) {
        struct pc_surface_view *view = &colouring->views[c];
        view->camera = &cameras->items[c];
        view->visibility = &colouring->visibilities[c];
        colouring->visibilities[c].facing = pc_reserve(NULL, (size_t)count, sizeof(float));
        PC_ZERO(colouring->visibilities[c].facing, count);
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            view->expected[level] = PC_NEW(uint32_t, count);
        colouring->shadings[c] = (struct pc_view_shades){.seen = PC_NEW(uint32_t, count),
                                                         .weights = PC_NEW(float, count),
                                                         .shown = PC_NEW(float, patches->count),
                                                         .own = PC_NEW(float, patches->count),
                                                         .shades = PC_NEW(float, patches->count),
                                                         .blended = PC_NEW(float, count)};
    }
}

void pc_appearance_model_free(struct pc_appearance_model *colouring)
{
    for (int c = 0; c < colouring->view_count; c++) {
        struct pc_view_shades *shading = &colouring->shadings[c];
        PC_FREE(shading->seen, shading->weights, shading->shown, shading->own, shading->shades,
                shading->blended);
        free(colouring->views[c].masked.values);
        pc_pyramid_free(&colouring->views[c].pyramid);
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            free(colouring->views[c].expected[level]);
    }
    pc_visibilities_free(colouring->visibilities, colouring->view_count);
    PC_FREE(colouring->own, colouring->views, colouring->shadings);
}

void pc_appearance_model_list_state(struct pc_appearance_model *colouring,
                                    struct pc_checkpoint *state)
{
    int count = colouring->mesh->vertex_count;
    PC_CHECKPOINT_ADD(state, colouring->own, count);
    for (int c = 0; c < colouring->view_count; c++)
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            PC_CHECKPOINT_ADD(state, colouring->views[c].expected[level], count);
}

/* Sums hardly change when the mesh is a little off, so this can come before the fitting. */
static pc_vec3 find_gain(const struct pc_appearance_model *colouring,
                         const struct pc_vertex_visibility *visibility,
                         const struct pc_image *picture)
{
    const int samples = 3000;
    const float most = 4;
    int count = colouring->mesh->vertex_count;
    pc_vec3 shown = {0}, own = {0};
    float total = 1e-6F;
    for (int v = 0; v < count; v += 1 + count / samples) {
        float weight = pc_square(pc_square(visibility->facing[v]));
        if (weight == 0)
            continue;
        pc_vec3 at = visibility->raster.projected[v];
        shown = pc_add_scaled(shown, pc_sample_rgb(picture, at.x, at.y), weight);
        own = pc_add_scaled(own, colouring->own[v].colour, weight);
        total += weight;
    }
    own = pc_rgb_of_luma_chroma(own);
    float dark = DARK * total;
    return (pc_vec3){pc_clampf((own.x + dark) / (shown.x + dark), 1 / most, most),
                     pc_clampf((own.y + dark) / (shown.y + dark), 1 / most, most),
                     pc_clampf((own.z + dark) / (shown.z + dark), 1 / most, most)};
}

void pc_appearance_model_look(struct pc_appearance_model *colouring,
                              const struct pc_surface_task *frame, float size)
{
    pc_box box = pc_box_of(colouring->mesh->positions, colouring->mesh->vertex_count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < colouring->view_count; c++) {
        struct pc_surface_view *view = &colouring->views[c];
        const struct pc_raster *raster = &view->visibility->raster;
        view->pixel_size =
            pc_distance(pc_box_middle(box), view->camera->centre) / pc_camera_focal(view->camera);
        view->finest = pc_clamp(ilogbf(FINEST_TEXEL * size / view->pixel_size), 0,
                                PC_PYRAMID_LEVELS - PC_MATCH_LEVELS);
        struct pc_window cells = raster->window;
        struct pc_window window = {cells.left * raster->shrink, cells.top * raster->shrink,
                                   cells.width * raster->shrink, cells.height * raster->shrink};
        int margin = (int)pc_minf(MARGIN * size / view->pixel_size, PC_MAX_IMAGE_SIDE);
        view->sees =
            view->visibility->seen_count > 0 &&
            pc_pyramid_build(&view->pyramid, &frame->pictures->images[c],
                             pc_window_grown(window, margin),
                             find_gain(colouring, view->visibility, &frame->pictures->images[c]));
        if (frame->masks && view->sees)
            pc_log_odds_of_mask(&view->masked, &frame->masks->images[c], view->pyramid.window);
        view->odds = frame->odds && !frame->masks ? &frame->odds[c] : &view->masked;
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
static float sighting_weight(const struct pc_surface_view *view, int v)
{
    const float sharpness = 2;
    pc_vec3 at = view->visibility->raster.projected[v];
    float odds = pc_log_odds_at(view->odds, at.x, at.y);
    return pc_square(pc_square(view->visibility->facing[v])) /
           (1 + pc_lanes_exp(-sharpness * odds));
}

static void glimpse(const struct pc_appearance_model *colouring, int c)
{
    const struct pc_surface_view *view = &colouring->views[c];
    const struct pc_view_shades *shading = &colouring->shadings[c];
    int count = colouring->mesh->vertex_count;
    for (int level = 0; level < PC_MATCH_LEVELS; level++) {
        uint32_t *texels = level ? view->expected[level] : shading->seen;
        if (view->sees)
            PC_DISPATCH(pc_glimpse_kernel)(view, level, count, texels);
        else
            PC_ZERO(texels, count);
    }
    PC_ZERO(shading->shown, colouring->patches->count);
    PC_ZERO(shading->own, colouring->patches->count);
    for (int v = 0; v < count; v++)
        if (shading->seen[v]) {
            int k = colouring->patches->patch_of_vertex[v];
            float weight = shading->weights[v] = sighting_weight(view, v);
            shading->shown[k] += weight * (colour_of(shading->seen[v]).x + DARK);
            shading->own[k] += weight * (colouring->own[v].colour.x + DARK);
        }
}

/* A camera that sees little of a patch goes by what the others see. */
static void find_shades(const struct pc_appearance_model *colouring)
{
    const float doubt = 50; /* about one vertex's brightness */
    for (int k = 0; k < colouring->patches->count; k++) {
        float shown = doubt, own = doubt;
        for (int c = 0; c < colouring->view_count; c++) {
            shown += colouring->shadings[c].shown[k];
            own += colouring->shadings[c].own[k];
        }
        for (int c = 0; c < colouring->view_count; c++) {
            const struct pc_view_shades *shading = &colouring->shadings[c];
            shading->shades[k] =
                (shading->shown[k] + doubt * shown / own) / (shading->own[k] + doubt);
        }
    }
}

static float shade_at(const struct pc_appearance_model *colouring, int c, int v)
{
    const struct pc_csr *patches = &colouring->blend->patches;
    float shade = 0;
    for (int i = patches->start[v]; i < patches->start[v + 1]; i++)
        shade += colouring->blend->weights[i] * colouring->shadings[c].shades[patches->items[i]];
    return shade;
}

static bool looks_like(pc_vec3 seen, pc_vec3 own)
{
    const float tolerance = 25, forgiven = 0.9F;
    pc_lanes3 error = pc_splat3(pc_sub(seen, own));
    return pc_shaded_dot(error, error, pc_brightening(pc_splat3(own), forgiven)) <
           pc_square(tolerance);
}

/* Improves the vertex's own colour, and sets what each camera expects of it next: that colour in
 * this light, and in part what it shows now. Counts the cameras that see it, and that agree. */
static void learn_vertex(const struct pc_appearance_model *colouring, int v, int *seeing,
                         int *agreeing)
{
    const float recent_share = 0.5F;
    struct pc_own_colour *own = &colouring->own[v];
    float weight = own->weight < SETTLED ? own->weight : SETTLED_WEIGHT;
    pc_vec3 sum = pc_scale(own->colour, weight);
    for (int c = 0; c < colouring->view_count; c++) {
        const struct pc_view_shades *shading = &colouring->shadings[c];
        shading->blended[v] = shade_at(colouring, c, v);
        if (!shading->seen[v])
            continue;
        pc_vec3 seen = colour_of(shading->seen[v]);
        float sighting = shading->weights[v];
        sum = pc_add_scaled(sum, seen, sighting / shading->blended[v]);
        weight += sighting;
        ++*seeing;
        *agreeing += looks_like(seen, own->colour);
    }
    *own = (struct pc_own_colour){pc_scale(sum, 1 / weight), weight};
    for (int c = 0; c < colouring->view_count; c++) {
        const struct pc_view_shades *shading = &colouring->shadings[c];
        const struct pc_surface_view *view = &colouring->views[c];
        pc_vec3 expected = pc_scale(own->colour, shading->blended[v]);
        if (shading->seen[v])
            expected = pc_lerp(expected, colour_of(shading->seen[v]),
                               recent_share * sqrtf(sqrtf(shading->weights[v])));
        view->expected[0][v] = texel_of(expected);
    }
}

float pc_appearance_model_learn(struct pc_appearance_model *colouring)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < colouring->view_count; c++)
        glimpse(colouring, c);
    find_shades(colouring);
    int seeing = 0, agreeing = 0;
#pragma omp parallel for reduction(+ : seeing, agreeing)
    for (int v = 0; v < colouring->mesh->vertex_count; v++)
        learn_vertex(colouring, v, &seeing, &agreeing);
    return seeing ? (float)agreeing / (float)seeing : 0;
}

void pc_appearance_model_forget_light(struct pc_appearance_model *colouring)
{
    for (int c = 0; c < colouring->view_count; c++)
        for (int level = 0; level < PC_MATCH_LEVELS; level++)
            for (int v = 0; v < colouring->mesh->vertex_count; v++)
                colouring->views[c].expected[level][v] = texel_of(colouring->own[v].colour);
}

void pc_appearance_model_doubt(struct pc_appearance_model *colouring)
{
    for (int v = 0; v < colouring->mesh->vertex_count; v++)
        colouring->own[v].weight = GIVEN_WEIGHT;
}

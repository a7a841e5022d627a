/* Camera c sees a point with colour C_c (after its gain) and quality
 *     q_c = fade(distance to an edge) * facing * (typical pixel size / this camera's),
 * which falls continuously to zero wherever the camera loses the point, so that there are no seams.
 * Cameras far worse than the best are dropped: v_c = max(q_c / max q - DROPPED_SHARE, 0).
 *
 * A highlight, or a limb that the mesh has missed, makes one camera an outlier. So a consensus M is
 * found by IRLS from the nearly equal weights min(v_c, FULL_VOTE), with the Geman-McClure weight
 *     a_c = 1 / (1 + |C_c - M|^2 / TOLERANCE^2)^2.
 * The blend is the mean under a_c v_c^4. The high power leaves most to the best camera, because
 * cameras never line up to the pixel and an even mean would blur. */
#include "image/image_lanes.h"
#include "render/blend.h"
#include "render/visibility_lanes.h"
#include "solve/robust.h"

/* Cells from an edge within which a camera has no weight: a lens and a codec smear it this far. */
static const float MARGIN = 0.5F;

/* The fade's length in pixels, which covers a mesh's usual error at the outline, and in cells. */
static const float FADE_PIXELS = 8, MIN_FADE = 2;

static const float MIN_FACING = 0.1F; /* a cosine */
static const float DROPPED_SHARE = 0.15F, FULL_VOTE = 0.15F;
static const float TOLERANCE = 50; /* of 255: well above noise and the error of a gain */

/* Below this, the best camera's pixel is too likely to show something else. */
static const float MIN_QUALITY = 0.02F;

static const float TINY = 1e-30F;

enum { IRLS_ROUNDS = 2 };

struct sample {
    float quality[PC_LANES], x[PC_LANES], y[PC_LANES], colour[3][PC_LANES];
    int32_t camera;
};
_Static_assert(sizeof(struct sample) <= PC_BLEND_SCRATCH * sizeof(float), "too little scratch");

/* In cells. It is zero all round the window's edge. */
static pc_floats edge_distance_at(const struct pc_blend_view *view, pc_lanes3 at)
{
    const struct pc_raster *raster = view->raster;
    struct pc_window window = raster->window;
    float scale = 1 / (float)raster->shrink;
    struct pc_lanes_bilinear cell =
        pc_lanes_bilinear_inside(at.x * scale - (float)window.left,
                                 at.y * scale - (float)window.top, window.width, window.height);
    return 0.5F * pc_lanes_sample_bytes(view->edge_distance, raster->stride, cell).value;
}

/* False if the camera sees none of the points. */
static bool find_quality(const struct pc_blend_view *view, float pixel_size, pc_lanes3 position,
                         pc_lanes3 normal, struct sample *sample)
{
    const struct pc_camera *camera = view->camera;
    pc_lanes3 to_camera = pc_sub3(pc_splat3(camera->centre), position);
    pc_floats towards = pc_dot3(normal, to_camera);
    if (view->raster->window.height < 2 || !pc_any(pc_less(pc_splat(0), towards)))
        return false;
    pc_floats inverse_distance = 1.0F / pc_lanes_sqrt(pc_dot3(to_camera, to_camera));
    pc_floats facing = (towards * inverse_distance - MIN_FACING) * (1 / (1 - MIN_FACING));
    pc_lanes3 at = pc_lanes_project(camera, position);
    pc_mask seen = pc_less(pc_splat(0), pc_lanes_min(facing, at.z)) &
                   pc_not(pc_lanes_occluded(view->raster, camera, at));
    if (!pc_any(seen))
        return false;
    float shrink = (float)view->raster->shrink;
    pc_floats fade =
        pc_lanes_clamp((edge_distance_at(view, at) - (MARGIN + view->spread / shrink)) *
                           (1 / pc_maxf(FADE_PIXELS / shrink, MIN_FADE)),
                       0, 1);
    pc_floats quality = fade * facing * inverse_distance * (pixel_size * pc_camera_focal(camera));
    pc_store(sample->quality, pc_select(seen, quality, pc_splat(0)));
    pc_store(sample->x, at.x);
    pc_store(sample->y, at.y);
    return true;
}

static void read_colour(const struct pc_blend_view *view, struct sample *sample)
{
    pc_floats x = pc_load(sample->x), y = pc_load(sample->y);
    int taps = view->spread > 0 ? 4 : 1;
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    for (int k = 0; k < taps; k++)
        sum = pc_add_scaled3(sum,
                             pc_lanes_sample_rgb(view->picture,
                                                 x + (k & 1 ? view->spread : -view->spread),
                                                 y + (k & 2 ? view->spread : -view->spread)),
                             pc_splat(1 / (float)taps));
    pc_store(sample->colour[0], sum.x * view->gain.x);
    pc_store(sample->colour[1], sum.y * view->gain.y);
    pc_store(sample->colour[2], sum.z * view->gain.z);
}

/* Round 0 has no consensus yet, and the last round is the blend. */
static pc_lanes3 weighted_mean(const struct sample *samples, int count, int round,
                               pc_lanes3 consensus)
{
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    pc_floats total = pc_splat(0);
    for (const struct sample *w = samples; w < samples + count; w++) {
        pc_lanes3 colour = {pc_load(w->colour[0]), pc_load(w->colour[1]), pc_load(w->colour[2])};
        pc_floats weight = pc_load(w->quality);
        weight = round < IRLS_ROUNDS ? pc_lanes_min(weight, pc_splat(FULL_VOTE))
                                     : (weight * weight) * (weight * weight);
        if (round > 0) {
            pc_lanes3 residual = pc_sub3(colour, consensus);
            weight *= pc_geman_mcclure_weight(pc_dot3(residual, residual),
                                              pc_splat(TOLERANCE * TOLERANCE));
        }
        sum = pc_add_scaled3(sum, colour, weight);
        total += weight;
    }
    return pc_add_scaled3(pc_splat3((pc_vec3){0}), sum, 1.0F / (total + TINY));
}

static pc_lanes3 blend(const struct pc_blender *blender, struct sample *samples, pc_lanes3 position,
                       pc_lanes3 normal, pc_floats *quality)
{
    int count = 0, kept = 0;
    pc_floats best = pc_splat(0);
    for (int c = 0; c < blender->count; c++)
        if (find_quality(&blender->views[c], blender->pixel_size, position, normal,
                         &samples[count])) {
            best = pc_lanes_max(best, pc_load(samples[count].quality));
            samples[count++].camera = c;
        }
    *quality = pc_select(pc_less(best, pc_splat(MIN_QUALITY)), pc_splat(0), best);

    /* From here on a sample's quality is v. */
    pc_floats per_best = 1.0F / pc_lanes_max(best, pc_splat(MIN_QUALITY));
    for (int i = 0; i < count; i++) {
        pc_floats share = pc_load(samples[i].quality) * per_best - DROPPED_SHARE;
        if (!pc_any(pc_less(pc_splat(0), share)))
            continue;
        pc_store(samples[i].quality, pc_lanes_max(share, pc_splat(0)));
        read_colour(&blender->views[samples[i].camera], &samples[i]);
        samples[kept++] = samples[i];
    }
    pc_lanes3 mean = pc_splat3((pc_vec3){0});
    for (int round = 0; round <= IRLS_ROUNDS; round++)
        mean = weighted_mean(samples, kept, round, mean);
    return mean;
}

void PC_KERNEL(pc_blend_kernel)(const struct pc_blender *blender, const pc_vec3 *positions,
                                const pc_vec3 *normals, int count, pc_vec3 *colours,
                                float *qualities)
{
    int first_float = pc_thread_index() * blender->count * PC_BLEND_SCRATCH;
    struct sample *samples = (void *)&blender->scratch[first_float];
    for (int i = 0; i < count; i += PC_LANES) {
        int left = pc_min(count - i, PC_LANES);
        pc_floats quality;
        pc_vec3 blended[PC_LANES];
        pc_store3(blended, blend(blender, samples, pc_load3_some(&positions[i], left),
                                 pc_load3_some(&normals[i], left), &quality));
        memcpy(&colours[i], blended, (size_t)left * sizeof *colours);
        memcpy(&qualities[i], &quality, (size_t)left * sizeof *qualities);
    }
}

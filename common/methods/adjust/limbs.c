#include "methods/adjust/limbs.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "math/statistics.h"

enum { SAMPLES = 2 * PC_LIMB_REACH + 1, LINES = 3 };

/* The left limbs, with their usual radius over their length. */
static const struct {
    int from, to;
    float radius;
} LIMBS[] = {{PC_L_SHOULDER, PC_L_ELBOW, 0.155F},
             {PC_L_ELBOW, PC_L_WRIST, 0.135F},
             {PC_L_HIP, PC_L_KNEE, 0.175F},
             {PC_L_KNEE, PC_L_ANKLE, 0.115F}};
static const float TRUNK_RADIUS = 0.28F;

/* Along a limb. Its upper end merges with the trunk or bulges with muscle. */
static const float SECTIONS[] = {0.35F, 0.55F, 0.75F, 0.92F};

static const float LEAST_SINE = 0.6F; /* of the angle between a limb and the line of sight */
static const float MOST_SINE =
    0.3F; /* of that between the directions in which two lone views measure */
static const float MOST_OVALITY = 1.3F; /* of one view's radius against the median */

/* In grey levels over four steps: an edge that scores a half, and the weakest that counts. */
static const float CONTRAST = 30, LEAST_CONTRAST = 14;

/* What a section's middle errs by: in a person's size, as it is no ellipse, and in pixels. */
static const float SHAPE_SIGMA = 0.001F, PIXEL_SIGMA = 0.2F;

static float edge_score(float contrast)
{
    return contrast / (contrast + CONTRAST);
}

/* The centroid of an edge's slope, over its upper half. */
static float edge_centre(const float *contrasts, int peak)
{
    float sum = 0, moment = 0, half = contrasts[peak] / 2;
    for (int way = -1; way <= 1; way += 2)
        for (int i = peak + (way > 0);
             i >= 0 && i < SAMPLES && contrasts[i] > half && abs(i - peak) < PC_LIMB_RADIUS / 2;
             i += way) {
            sum += contrasts[i] - half;
            moment += (contrasts[i] - half) * (float)i;
        }
    return moment / sum;
}

/* A pair of edges scores their own strengths, less that of the strongest edge between them, less
 * Gaussian priors on their middle and on the logarithm of their distance. */
bool pc_find_limb_outlines(const pc_vec3 colours[SAMPLES], struct pc_limb_outlines *outlines)
{
    const float middle_weight = 0.5F, radius_weight = 0.8F, least_score = 0.45F;
    float contrasts[SAMPLES] = {0}, best = least_score;
    int peaks[SAMPLES], count = 0, left = -1, right = -1;
    for (int i = 2; i < SAMPLES - 2; i++)
        contrasts[i] = pc_distance(pc_add(colours[i + 1], colours[i + 2]),
                                   pc_add(colours[i - 1], colours[i - 2])) /
                       2;
    for (int i = 3; i < SAMPLES - 3; i++)
        if (contrasts[i] > contrasts[i - 1] && contrasts[i] >= contrasts[i + 1])
            peaks[count++] = i;
    for (int a = 0; a < count; a++) {
        float between = 0;
        for (int b = a + 1; b < count; b++) {
            float first = contrasts[peaks[a]], second = contrasts[peaks[b]];
            float middle = (float)(peaks[a] + peaks[b] - 2 * PC_LIMB_REACH) / (2 * PC_LIMB_RADIUS);
            float radius = (float)(peaks[b] - peaks[a]) / (2 * PC_LIMB_RADIUS);
            float score = edge_score(first) + edge_score(second) - edge_score(between) -
                          middle_weight * pc_square(middle) -
                          radius_weight * pc_square(logf(radius));
            if (score > best && pc_minf(first, second) > pc_maxf(between, LEAST_CONTRAST))
                best = score, left = peaks[a], right = peaks[b];
            between = pc_maxf(between, second);
        }
    }
    if (left < 0)
        return false;
    float from = edge_centre(contrasts, left), to = edge_centre(contrasts, right);
    *outlines = (struct pc_limb_outlines){(from + to) / 2 - PC_LIMB_REACH, (to - from) / 2};
    return true;
}

/* A limb or a trunk. */
struct capsule {
    const struct pc_sampled_person *person;
    int from, to; /* landmarks; -1 for a trunk */
    pc_vec3 start, along;
    float radius;
};

struct body_parts {
    int count;
    struct capsule *items;
};

static void add_capsule(struct body_parts *parts, struct capsule capsule, pc_vec3 end)
{
    capsule.along = pc_sub(end, capsule.start);
    capsule.radius *= pc_length(capsule.along);
    PC_RESERVE(parts->items, parts->count + 1);
    parts->items[parts->count] = capsule;
    parts->count += capsule.radius > 0;
}

static void add_body_parts(struct body_parts *parts, const struct pc_sampled_person *person)
{
    const struct pc_sampled_landmark *points = person->landmarks;
    for (int i = 0; i < 2 * PC_COUNT(LIMBS); i++) {
        int from = LIMBS[i / 2].from + i % 2, to = LIMBS[i / 2].to + i % 2;
        if (points[from].is_known && points[to].is_known)
            add_capsule(parts,
                        (struct capsule){person, from, to, points[from].position,
                                         .radius = LIMBS[i / 2].radius},
                        points[to].position);
    }
    const struct pc_sampled_landmark *shoulders = &points[PC_L_SHOULDER], *hips = &points[PC_L_HIP];
    if (shoulders[0].is_known && shoulders[1].is_known && hips[0].is_known && hips[1].is_known)
        add_capsule(parts,
                    (struct capsule){person, -1, -1,
                                     pc_lerp(shoulders[0].position, shoulders[1].position, 0.5F),
                                     .radius = TRUNK_RADIUS},
                    pc_lerp(hips[0].position, hips[1].position, 0.5F));
}

static pc_vec3 across_ray(pc_vec3 vector, pc_vec3 ray)
{
    return pc_add_scaled(vector, ray, -pc_dot(vector, ray));
}

/* Another limb spoils the outline even from behind, as it is likely to have the same colour. Each
 * is taken without its ends, where it meets its neighbours. */
static bool is_obscured(const struct body_parts *parts, const struct capsule *limb, pc_vec3 point,
                        pc_vec3 ray)
{
    const float end = 0.2F;
    for (const struct capsule *other = parts->items; other < parts->items + parts->count; other++) {
        pc_vec3 start = pc_sub(other->start, point);
        float t = pc_segment_parameter(pc_scale(across_ray(start, ray), -1),
                                       across_ray(other->along, ray));
        pc_vec3 nearest = pc_add_scaled(start, other->along, pc_clampf(t, end, 1 - end));
        bool is_backdrop = other->from < 0 && pc_dot(nearest, ray) > other->radius;
        if (other != limb && !is_backdrop &&
            pc_length(across_ray(nearest, ray)) < other->radius + limb->radius)
            return true;
    }
    return false;
}

/* The mean of a few lines side by side, which smooths away the background's grain. */
static void sample_search_line(const struct pc_image *picture, pc_vec2 middle, pc_vec2 step,
                               pc_vec3 *colours)
{
    const float spacing = 2.5F; /* steps */
    int wide = (int)(PC_LIMB_REACH * fabsf(step.x) + spacing * fabsf(step.y)) + 3,
        high = (int)(PC_LIMB_REACH * fabsf(step.y) + spacing * fabsf(step.x)) + 3;
    struct pc_image part = {0};
    picture = pc_picture_part(
        picture, (struct pc_window){(int)middle.x - wide, (int)middle.y - high, 2 * wide, 2 * high},
        &part);
    for (int i = 0; i < SAMPLES; i++) {
        pc_vec3 sum = {0};
        for (int line = -LINES / 2; line <= LINES / 2; line++) {
            float out = (float)(i - PC_LIMB_REACH), aside = spacing * (float)line;
            sum = pc_add(sum, pc_sample_rgb(picture, middle.x + out * step.x - aside * step.y,
                                            middle.y + out * step.y + aside * step.x));
        }
        colours[i] = pc_scale(sum, 1.0F / LINES);
    }
    pc_image_free(&part);
}

/* The search is centred on the view's own keypoints, so a poor calibration does not mislead it. */
static bool measure_section(const struct pc_camera *camera, const struct pc_image *picture,
                            const struct capsule *limb, pc_vec3 point,
                            struct pc_bundle_observation *seen, float *radius)
{
    const float least_radius = 2.5F; /* pixels */
    const struct pc_keypoint *points = limb->person->detections[seen->camera].points;
    pc_vec2 from = points[limb->from].pixel, to = points[limb->to].pixel;
    pc_vec3 at = pc_project(camera, point),
            along = pc_apply(pc_project_jacobian(camera, point), limb->along);
    float length = hypotf(along.x, along.y), scale = pc_pixels_per_metre(camera, point);
    pc_vec2 normal = {-along.y / length, along.x / length};
    if (!(pc_minf(points[limb->from].confidence, points[limb->to].confidence) > PC_SURE_KEYPOINT &&
          limb->radius * scale > least_radius))
        return false;
    float t = pc_segment_parameter((pc_vec3){at.x - from.x, at.y - from.y, 0},
                                   (pc_vec3){to.x - from.x, to.y - from.y, 0});
    float aside = normal.x * (from.x + t * (to.x - from.x) - at.x) +
                  normal.y * (from.y + t * (to.y - from.y) - at.y);
    at = (pc_vec3){at.x + aside * normal.x, at.y + aside * normal.y, at.z};
    float step = limb->radius * scale / PC_LIMB_RADIUS;
    if (!pc_in_view(camera, at, step * PC_LIMB_REACH))
        return false;

    pc_vec3 colours[SAMPLES];
    struct pc_limb_outlines outlines;
    sample_search_line(picture, (pc_vec2){at.x, at.y}, (pc_vec2){step * normal.x, step * normal.y},
                       colours);
    if (!pc_find_limb_outlines(colours, &outlines))
        return false;
    seen->pixel = (pc_vec2){at.x + outlines.middle * step * normal.x,
                            at.y + outlines.middle * step * normal.y};
    seen->normal = normal;
    *radius = outlines.radius;
    return true;
}

static void add_section(struct pc_evidence *evidence, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct body_parts *parts,
                        const struct capsule *limb, float t)
{
    const struct pc_sampled_landmark *points = limb->person->landmarks;
    pc_vec3 point = pc_add_scaled(limb->start, limb->along, t), axis = pc_unit(limb->along);
    struct pc_bundle_observation seen[PC_MAX_CAMERAS];
    float radii[PC_MAX_CAMERAS], sorted[PC_MAX_CAMERAS];
    int count = 0, agreeing = 0;
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        pc_vec3 ray = pc_unit(pc_sub(point, camera->centre));
        seen[count] = (struct pc_bundle_observation){
            .camera = c,
            .sigma = hypotf(SHAPE_SIGMA * evidence->size * pc_pixels_per_metre(camera, point),
                            PIXEL_SIGMA),
            .velocity = pc_lerp(points[limb->from].velocity, points[limb->to].velocity, t)};
        count +=
            pc_length(pc_cross(ray, axis)) > LEAST_SINE && !is_obscured(parts, limb, point, ray) &&
            measure_section(camera, &pictures->images[c], limb, point, &seen[count], &radii[count]);
    }
    PC_COPY(sorted, radii, count);
    float median = pc_quantile(sorted, count, 0.5F);
    for (int i = 0; i < count; i++)
        if (radii[i] < MOST_OVALITY * median && median < MOST_OVALITY * radii[i])
            seen[agreeing++] = seen[i];
    if (agreeing < 2)
        return;
    pc_vec3 sight = {0};
    if (agreeing == 2) {
        sight = pc_unit(across_ray(pc_sub(point, cameras->items[seen[0].camera].centre), axis));
        pc_vec3 other =
            pc_unit(across_ray(pc_sub(point, cameras->items[seen[1].camera].centre), axis));
        if (pc_length(pc_cross(sight, other)) > MOST_SINE)
            return;
    }
    int number = pc_evidence_add_section(evidence, point, axis, sight);
    for (int i = 0; i < agreeing; i++) {
        seen[i].point = number;
        pc_evidence_observe(evidence, pictures->frame, &cameras->items[seen[i].camera], seen[i]);
    }
}

void pc_add_limb_sections(struct pc_evidence *evidence, const struct pc_sample *sample,
                          const struct pc_image_set *pictures)
{
    struct body_parts parts = {0};
    for (int p = 0; p < sample->person_count; p++)
        add_body_parts(&parts, &sample->people[p]);
    for (const struct capsule *limb = parts.items; limb < parts.items + parts.count; limb++)
        for (int i = 0; limb->from >= 0 && i < PC_COUNT(SECTIONS); i++)
            add_section(evidence, &sample->cameras, pictures, &parts, limb, SECTIONS[i]);
    free(parts.items);
}

#include "apps/detect/occlusion.h"

#include "base/memory.h"
#include "methods/detect/blazepose.h"

enum { R = 1 }; /* from a left landmark to the right one */

/* Radii are shares of a track's size, and take in loose clothes. */
static const struct {
    int from, to;
    float radius;
} CAPSULES[PC_FIGURE_CAPSULES] = {
    {PC_L_EAR, PC_L_EAR + R, 0.065F},
    {PC_L_SHOULDER, PC_L_SHOULDER + R, 0.05F},
    {PC_L_HIP, PC_L_HIP + R, 0.07F},
    {PC_L_SHOULDER, PC_L_HIP + R, 0.06F},
    {PC_L_SHOULDER + R, PC_L_HIP, 0.06F},
    {PC_L_SHOULDER, PC_L_HIP, 0.055F},
    {PC_L_SHOULDER + R, PC_L_HIP + R, 0.055F},
    {PC_L_SHOULDER, PC_L_ELBOW, 0.035F},
    {PC_L_SHOULDER + R, PC_L_ELBOW + R, 0.035F},
    {PC_L_ELBOW, PC_L_WRIST, 0.03F},
    {PC_L_ELBOW + R, PC_L_WRIST + R, 0.03F},
    {PC_L_WRIST, PC_L_INDEX, 0.035F},
    {PC_L_WRIST + R, PC_L_INDEX + R, 0.035F},
    {PC_L_HIP, PC_L_KNEE, 0.055F},
    {PC_L_HIP + R, PC_L_KNEE + R, 0.055F},
    {PC_L_KNEE, PC_L_ANKLE, 0.04F},
    {PC_L_KNEE + R, PC_L_ANKLE + R, 0.04F},
    {PC_L_HEEL, PC_L_TOE, 0.035F},
    {PC_L_HEEL + R, PC_L_TOE + R, 0.035F},
    {PC_L_EAR, PC_L_SHOULDER + R, 0.035F},
    {PC_L_EAR + R, PC_L_SHOULDER, 0.035F},
};

/* Paint reaches this much farther, for the error of a prediction. */
static const float PAINT_WIDENING = 1.4F;

void pc_fit_capsules(struct pc_projected_person *figure, float size, float focal)
{
    figure->box = PC_EMPTY_BOX;
    for (int i = 0; i < PC_FIGURE_CAPSULES; i++) {
        pc_vec3 from = figure->points[CAPSULES[i].from], to = figure->points[CAPSULES[i].to];
        if (!pc_is_finite(from) || !pc_is_finite(to))
            continue;
        float radius = CAPSULES[i].radius * size * focal * 2 / (from.z + to.z);
        figure->capsules[figure->capsule_count++] = (struct pc_figure_capsule){from, to, radius};
        for (int corner = 0; corner < 4; corner++)
            figure->box = pc_box_with(
                figure->box, pc_add_scaled(corner / 2 ? from : to, (pc_vec3){1, 1, 0},
                                           (corner % 2 ? 1.0F : -1.0F) * PAINT_WIDENING * radius));
    }
}

static void project_track(const struct pc_person_track *track, const struct pc_camera *camera,
                          struct pc_projected_person *figure)
{
    *figure = (struct pc_projected_person){.id = track->id, .is_fresh = pc_track_is_fresh(track)};
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        pc_vec3 at = pc_project(camera, track->points[i].position);
        bool is_before = at.z > 0.1F * track->size;
        figure->points[i] = track->points[i].is_known && is_before ? at : (pc_vec3){NAN, NAN, NAN};
    }
    pc_fit_capsules(figure, track->size, pc_camera_focal(camera));
}

void pc_project_tracks(const struct pc_person_tracks *tracks, const struct pc_camera *camera,
                       struct pc_figures *figures)
{
    figures->count = tracks->count;
    for (int t = 0; t < tracks->count; t++)
        project_track(&tracks->items[t], camera, &figures->items[t]);
}

/* Hips that no two cameras have shown lie on from the ears through the shoulders. */
struct pc_crop pc_figure_crop(const struct pc_projected_person *figure)
{
    const float trunk_in_necks = 2.4F;
    const pc_vec3 *points = figure->points;
    pc_vec3 head = pc_lerp(points[PC_L_EAR], points[PC_L_EAR + R], 0.5F);
    pc_vec3 chest = pc_lerp(points[PC_L_SHOULDER], points[PC_L_SHOULDER + R], 0.5F);
    pc_vec2 pixels[PC_HUMAN_LANDMARKS];
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        bool is_hip = i == PC_L_HIP || i == PC_L_HIP + R;
        pc_vec3 at = is_hip && !pc_is_finite(points[i]) ? pc_lerp(head, chest, 1 + trunk_in_necks)
                                                        : points[i];
        pixels[i] = (pc_vec2){at.x, at.y};
    }
    return pc_crop_around(pixels);
}

/* From a pixel to the nearest point of a capsule's axis in the picture; z is that point's depth. */
static inline pc_vec3 towards_axis(const struct pc_figure_capsule *capsule, float x, float y)
{
    pc_vec3 along = pc_sub(capsule->to, capsule->from),
            start = pc_sub(capsule->from, (pc_vec3){x, y, 0});
    float share =
        -(start.x * along.x + start.y * along.y) / (along.x * along.x + along.y * along.y + 1e-6F);
    return pc_add_scaled(start, along, pc_clampf(share, 0, 1));
}

bool pc_is_hidden(const struct pc_figures *figures, int own, int landmark)
{
    pc_vec3 point = figures->items[own].points[landmark];
    for (int f = 0; f < figures->count; f++) {
        const struct pc_projected_person *other = &figures->items[f];
        for (int i = 0; f != own && other->is_fresh && i < other->capsule_count; i++) {
            pc_vec3 to = towards_axis(&other->capsules[i], point.x, point.y);
            if (to.z < point.z && hypotf(to.x, to.y) < other->capsules[i].radius)
                return true;
        }
    }
    return false;
}

float pc_visible_share(const struct pc_figures *figures, int own, const struct pc_camera *camera)
{
    static const int joints[] = {PC_L_EAR, PC_L_SHOULDER, PC_L_ELBOW, PC_L_WRIST,
                                 PC_L_HIP, PC_L_KNEE,     PC_L_ANKLE};
    const int count = 2 * PC_COUNT(joints);
    int visible = 0;
    for (int i = 0; i < count; i++) {
        int landmark = joints[i / 2] + i % 2;
        visible += pc_in_view(camera, figures->items[own].points[landmark], 0) &&
                   !pc_is_hidden(figures, own, landmark);
    }
    return (float)visible / (float)count;
}

enum label { BACKGROUND, OTHER, OWN };

static struct pc_window window_within(struct pc_window bounds, pc_vec3 a, pc_vec3 b, float margin)
{
    const float far = 1e6F;
    int left = (int)pc_clampf(pc_minf(a.x, b.x) - margin, -far, far),
        top = (int)pc_clampf(pc_minf(a.y, b.y) - margin, -far, far);
    int right = (int)pc_clampf(pc_maxf(a.x, b.x) + margin, -far, far),
        bottom = (int)pc_clampf(pc_maxf(a.y, b.y) + margin, -far, far);
    return pc_window_overlap(bounds,
                             (struct pc_window){left, top, right - left + 2, bottom - top + 2});
}

static void draw(const struct pc_projected_person *figure, float widening, enum label label,
                 struct pc_image *labels)
{
    for (const struct pc_figure_capsule *capsule = figure->capsules;
         capsule < figure->capsules + figure->capsule_count; capsule++) {
        float radius = widening * capsule->radius;
        struct pc_window window = window_within(labels->window, capsule->from, capsule->to, radius);
        for (int y = window.top; y < window.top + window.height; y++) {
            uint8_t *row = pc_pixel(labels, window.left, y);
            for (int x = 0; x < window.width; x++) {
                pc_vec3 to = towards_axis(capsule, (float)(window.left + x), (float)y);
                row[x] = to.x * to.x + to.y * to.y < radius * radius ? (uint8_t)label : row[x];
            }
        }
    }
}

/* Each row's paint is the mean of its background, which keeps a horizon. */
static void paint(const struct pc_image *picture, const struct pc_image *labels,
                  struct pc_image *painted)
{
    struct pc_window window = labels->window;
    uint8_t colour[3] = {128, 128, 128};
    pc_image_shape_window(painted, PC_RGB, picture->full_width, picture->full_height, window);
    for (int y = window.top; y < window.top + window.height; y++) {
        const uint8_t *label = pc_pixel(labels, window.left, y);
        uint8_t *row = pc_pixel(painted, window.left, y);
        PC_COPY(row, pc_pixel(picture, window.left, y), 3 * window.width);
        int sums[3] = {0}, count = 0;
        for (int x = 0; x < window.width; x++) {
            for (int channel = 0; channel < 3; channel++)
                sums[channel] += label[x] == BACKGROUND ? row[3 * x + channel] : 0;
            count += label[x] == BACKGROUND;
        }
        for (int channel = 0; count && channel < 3; channel++)
            colour[channel] = (uint8_t)(sums[channel] / count);
        for (int x = 0; x < window.width; x++)
            if (label[x] == OTHER)
                PC_COPY(row + 3 * x, colour, 3);
    }
}

const struct pc_image *pc_paint_out_others(const struct pc_figures *figures, int own,
                                           const struct pc_image *picture, struct pc_crop crop,
                                           struct pc_image *painted)
{
    pc_vec3 centre = {crop.centre.x, crop.centre.y, 0};
    struct pc_window window =
        window_within(picture->window, centre, centre, fabsf(crop.up.x) + fabsf(crop.up.y) + 2);
    struct pc_image labels = {0};
    for (int f = 0; f < figures->count; f++) {
        const struct pc_projected_person *other = &figures->items[f];
        if (f == own || !other->is_fresh || !other->capsule_count ||
            !window_within(window, other->box.low, other->box.high, 0).width)
            continue;
        if (!labels.pixels) {
            pc_image_shape_window(&labels, PC_GREY, picture->full_width, picture->full_height,
                                  window);
            PC_ZERO(labels.pixels, pc_image_bytes(&labels));
        }
        draw(other, PAINT_WIDENING, OTHER, &labels);
    }
    if (!labels.pixels)
        return picture;
    if (own >= 0)
        draw(&figures->items[own], 1, OWN, &labels);
    paint(picture, &labels, painted);
    pc_image_free(&labels);
    return painted;
}

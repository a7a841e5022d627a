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

/* True if some of the figure is in the crop. */
static bool draw(const struct pc_projected_person *figure, float widening, enum label label,
                 const struct pc_sampled_crop *sampled, uint8_t *labels)
{
    float side = (float)sampled->side,
          scale = widening * side / (2 * pc_crop_radius(sampled->crop));
    bool shows = false;
    for (const struct pc_figure_capsule *own = figure->capsules;
         own < figure->capsules + figure->capsule_count; own++) {
        pc_vec2 a = pc_place_in_crop(sampled, (pc_vec2){own->from.x, own->from.y});
        pc_vec2 b = pc_place_in_crop(sampled, (pc_vec2){own->to.x, own->to.y});
        const struct pc_figure_capsule capsule = {
            {a.x, a.y, 0}, {b.x, b.y, 0}, scale * own->radius};
        int left = (int)pc_clampf(pc_minf(a.x, b.x) - capsule.radius, 0, side);
        int right = (int)pc_clampf(pc_maxf(a.x, b.x) + capsule.radius + 1, 0, side);
        int top = (int)pc_clampf(pc_minf(a.y, b.y) - capsule.radius, 0, side);
        int bottom = (int)pc_clampf(pc_maxf(a.y, b.y) + capsule.radius + 1, 0, side);
        shows |= left < right && top < bottom;
        for (int y = top; y < bottom; y++) {
            uint8_t *row = labels + y * sampled->side;
            for (int x = left; x < right; x++) {
                pc_vec3 to = towards_axis(&capsule, (float)x, (float)y);
                row[x] =
                    to.x * to.x + to.y * to.y < pc_square(capsule.radius) ? (uint8_t)label : row[x];
            }
        }
    }
    return shows;
}

static bool is_in_picture(pc_vec3 colour, float black)
{
    return colour.x > black || colour.y > black || colour.z > black;
}

/* Each row's paint is the mean of its background, which keeps a horizon. */
static void paint(const uint8_t *labels, const struct pc_sampled_crop *sampled)
{
    const int side = sampled->side;
    float grey = (1 + sampled->black) / 2;
    pc_vec3 colour = {grey, grey, grey}, *row = (pc_vec3 *)sampled->values;
    for (int y = 0; y < side; y++, labels += side, row += side) {
        if (!memchr(labels, OTHER, (size_t)side))
            continue;
        pc_vec3 sum = {0};
        int count = 0;
        for (int x = 0; x < side; x++)
            if (labels[x] == BACKGROUND && is_in_picture(row[x], sampled->black)) {
                sum = pc_add(sum, row[x]);
                count++;
            }
        colour = count ? pc_scale(sum, 1 / (float)count) : colour;
        for (int x = 0; x < side; x++)
            if (labels[x] == OTHER && is_in_picture(row[x], sampled->black))
                row[x] = colour;
    }
}

void pc_paint_out_others(const struct pc_figures *figures, int own,
                         const struct pc_sampled_crop *sampled)
{
    uint8_t *labels = PC_NEW(uint8_t, sampled->side * sampled->side);
    bool shows_others = false;
    for (int f = 0; f < figures->count; f++)
        if (f != own && figures->items[f].is_fresh)
            shows_others |= draw(&figures->items[f], PAINT_WIDENING, OTHER, sampled, labels);
    if (shows_others && own >= 0)
        draw(&figures->items[own], 1, OWN, sampled, labels);
    if (shows_others)
        paint(labels, sampled);
    free(labels);
}

#include "apps/report/fit.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

enum { MOST_SAMPLES = 3000, FEWEST_SAMPLES = 8 };
static const float LEAST_FACING = 0.3F;

/* Of a body's spheres. With fewer it is behind another actor, whose outline they mostly lie on. */
static const float LEAST_UNHIDDEN = 0.33F;

/* Both are counted at the raster's cells. */
static float intersection_over_union(const struct pc_raster *raster, const struct pc_image *mask)
{
    int step = pc_max(raster->shrink, 1), drawn = 0, masked = 0, both = 0;
    struct pc_window cells = raster->window, box = mask->window;
    for (int j = cells.top; j < cells.top + cells.height; j++) {
        const int32_t *row = &raster->triangles[pc_raster_cell(raster, cells.left, j)];
        for (int i = 0; i < cells.width; i++)
            drawn += row[i] >= 0;
    }
    int left = (box.left + step - 1) / step, right = (box.left + box.width + step - 1) / step;
    int first = pc_max(left, cells.left), end = pc_min(right, cells.left + cells.width);
    for (int j = (box.top + step - 1) / step; j * step < box.top + box.height; j++) {
        const uint8_t *row = pc_pixel(mask, box.left, j * step);
        for (int i = left; i < right; i++)
            masked += row[i * step - box.left] & 1;
        if (!pc_window_holds(cells, cells.left, j))
            continue;
        const int32_t *triangles = &raster->triangles[pc_raster_cell(raster, cells.left, j)];
        for (int i = first; i < end; i++)
            both += row[i * step - box.left] & (triangles[i - cells.left] >= 0);
    }
    return drawn + masked < FEWEST_SAMPLES ? NAN : (float)both / (float)(drawn + masked - both);
}

void pc_fit_to_masks(struct pc_vertex_visibility *visibilities, const struct pc_cameras *cameras,
                     const struct pc_mesh *mesh, const struct pc_image_set *masks, float *fits)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        pc_rasterise(&visibilities[c].raster, &cameras->items[c], mesh);
        fits[c] = intersection_over_union(&visibilities[c].raster, &masks->images[c]);
    }
}

/* Each channel has its own mean. The sums are about mid-grey, to keep their precision. */
struct correlation {
    float count, aa, bb, ab;
    pc_vec3 a, b;
};

static void add_pair(struct correlation *sums, pc_vec3 a, pc_vec3 b)
{
    const pc_vec3 grey = {128, 128, 128};
    a = pc_sub(a, grey), b = pc_sub(b, grey);
    *sums = (struct correlation){sums->count + 1,         sums->aa + pc_dot(a, a),
                                 sums->bb + pc_dot(b, b), sums->ab + pc_dot(a, b),
                                 pc_add(sums->a, a),      pc_add(sums->b, b)};
}

static float correlation_of(struct correlation s)
{
    float spread = (s.aa - pc_dot(s.a, s.a) / s.count) * (s.bb - pc_dot(s.b, s.b) / s.count);
    return s.count < FEWEST_SAMPLES || !(spread > 1)
               ? NAN
               : pc_clampf((s.ab - pc_dot(s.a, s.b) / s.count) / sqrtf(spread), 0, 1);
}

/* Converts the part of a picture that lies within `margin` pixels of these projected points. */
static void convert_around(struct pc_image *picture, const pc_vec3 *points, int count, float margin)
{
    pc_box box = pc_box_of(points, count);
    float width = (float)picture->full_width, height = (float)picture->full_height;
    int left = (int)pc_clampf(box.low.x - margin, 0, width - 1),
        top = (int)pc_clampf(box.low.y - margin, 0, height - 1),
        right = (int)pc_clampf(box.high.x + margin, (float)left, width) + 2,
        bottom = (int)pc_clampf(box.high.y + margin, (float)top, height) + 2;
    pc_convert_window(picture, (struct pc_window){left, top, right - left, bottom - top});
}

void pc_fit_to_pictures(struct pc_vertex_visibility *visibilities, const struct pc_cameras *cameras,
                        const struct pc_mesh *mesh, struct pc_image_set *pictures, float *fits)
{
    pc_find_visibilities(visibilities, cameras, mesh);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++)
        if (visibilities[c].seen_count)
            convert_around(&pictures->images[c], visibilities[c].raster.projected,
                           mesh->vertex_count, 0);
    struct correlation sums[PC_MAX_CAMERAS] = {0};
    for (int v = 0; v < mesh->vertex_count; v += mesh->vertex_count / MOST_SAMPLES + 1) {
        pc_vec3 colours[PC_MAX_CAMERAS], total = {0};
        int viewers[PC_MAX_CAMERAS], count = 0;
        for (int c = 0; c < cameras->count; c++)
            if (visibilities[c].seen_count && visibilities[c].facing[v] > LEAST_FACING) {
                pc_vec3 at = visibilities[c].raster.projected[v];
                total =
                    pc_add(total, colours[count] = pc_sample_rgb(&pictures->images[c], at.x, at.y));
                viewers[count++] = c;
            }
        for (int i = 0; count > 1 && i < count; i++)
            add_pair(&sums[viewers[i]], colours[i],
                     pc_scale(pc_sub(total, colours[i]), 1 / (float)(count - 1)));
    }
    for (int c = 0; c < cameras->count; c++)
        fits[c] = correlation_of(sums[c]);
}

static float fit_in_camera(const struct pc_skeleton *body, const pc_vec3 *centres,
                           const struct pc_camera *camera, struct pc_image *picture)
{
    static const pc_vec2 taps[] = {{0, 0}, {0.5F, 0}, {-0.5F, 0}, {0, 0.5F}, {0, -0.5F}};
    pc_vec3 *seen = PC_NEW(pc_vec3, body->sphere_count);
    pc_project_points(camera, centres, body->sphere_count, seen);
    float widest = 0;
    for (int s = 0; s < body->sphere_count; s++)
        widest = pc_maxf(widest, body->spheres[s].radius * pc_camera_focal(camera) / seen[s].z);
    convert_around(picture, seen, body->sphere_count, widest);
    struct correlation sums = {0};
    int in_view = 0;
    for (int s = 0; s < body->sphere_count; s++) {
        /* The spheres of an actor who came late have no colours. */
        bool is_visible = !body->joints[body->joints[body->spheres[s].joint].root].is_absent &&
                          pc_in_view(camera, seen[s], 0);
        in_view += is_visible;
        for (int other = 0; is_visible && other < body->sphere_count; other++)
            is_visible =
                seen[other].z <= 0 || seen[other].z > seen[s].z - body->spheres[s].radius ||
                hypotf(seen[other].x - seen[s].x, seen[other].y - seen[s].y) * seen[other].z >
                    body->spheres[other].radius * pc_camera_focal(camera);
        float radius = body->spheres[s].radius * pc_camera_focal(camera) / seen[s].z;
        pc_vec3 colour = {0};
        for (int p = 0; is_visible && p < PC_COUNT(taps); p++)
            colour = pc_add_scaled(colour,
                                   pc_sample_rgb(picture, seen[s].x + radius * taps[p].x,
                                                 seen[s].y + radius * taps[p].y),
                                   1.0F / PC_COUNT(taps));
        if (is_visible)
            add_pair(&sums, colour, body->spheres[s].colour);
    }
    free(seen);
    return sums.count < LEAST_UNHIDDEN * (float)in_view ? NAN : correlation_of(sums);
}

void pc_fit_of_body(const struct pc_skeleton *body, const struct pc_bone *bones,
                    const struct pc_cameras *cameras, struct pc_image_set *pictures, float *fits)
{
    pc_vec3 *centres = PC_NEW(pc_vec3, body->sphere_count);
    for (int s = 0; s < body->sphere_count; s++)
        centres[s] =
            pc_world_from_rest(body, bones, body->spheres[s].joint, body->spheres[s].centre);
    for (int c = 0; c < cameras->count; c++)
        fits[c] = fit_in_camera(body, centres, &cameras->items[c], &pictures->images[c]);
    free(centres);
}

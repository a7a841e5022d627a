/* The mesh is rasterised at half-pixel steps, so each pixel has nine samples: its centre, the
 * middles of its sides and its corners. Where they all lie on one sheet of the surface the centre
 * alone is shaded. At an outline each is, and the trapezoid rule gives the mean over the pixel. */
#include "render/paint.h"

/* Samples further apart in depth than this many pixel widths lie on different sheets. */
static const float SHEET_GAP = 6;

struct canvas {
    const struct pc_raster *raster;
    const struct pc_mesh *mesh;
    const struct pc_paint *paint;
    float pixel_angle;
};

/* Pixel x becomes scale x + shift. */
static struct pc_camera zoomed(struct pc_camera camera, pc_vec2 scale, pc_vec2 shift, int width,
                               int height)
{
    camera.width = width;
    camera.height = height;
    camera.fx *= scale.x;
    camera.skew *= scale.x;
    camera.cx = camera.cx * scale.x + shift.x;
    camera.fy *= scale.y;
    camera.cy = camera.cy * scale.y + shift.y;
    return camera;
}

struct pc_camera pc_camera_resized(const struct pc_camera *camera, int width, int height)
{
    pc_vec2 scale = {(float)width / (float)camera->width, (float)height / (float)camera->height};
    return zoomed(*camera, scale, (pc_vec2){(scale.x - 1) / 2, (scale.y - 1) / 2}, width, height);
}

static pc_vec3 shade(const struct canvas *canvas, int i, int j)
{
    const struct pc_raster *raster = canvas->raster;
    int cell = pc_raster_cell(raster, i, j);
    pc_triangle triangle = canvas->mesh->triangles[raster->triangles[cell]];
    pc_vec3 normal = pc_triangle_normal(raster->projected, triangle);
    struct pc_fragment at = {triangle, pc_raster_weights(raster, triangle, (float)i, (float)j),
                             canvas->pixel_angle / raster->nearness[cell], normal.z > 0};
    return canvas->paint->shader(canvas->paint->context, &at);
}

static bool is_covered(const struct pc_raster *raster, int i, int j)
{
    return pc_window_holds(raster->window, i, j) &&
           raster->triangles[pc_raster_cell(raster, i, j)] >= 0;
}

enum pixel_kind { EMPTY, INSIDE, OUTLINE };

static enum pixel_kind classify(const struct canvas *canvas, int i, int j)
{
    const struct pc_raster *raster = canvas->raster;
    if (!pc_window_holds(raster->window, i - 1, j - 1) ||
        !pc_window_holds(raster->window, i + 1, j + 1))
        return OUTLINE;
    const float *centre = &raster->nearness[pc_raster_cell(raster, i, j)];
    float least = *centre, most = *centre;
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++) {
            least = pc_minf(least, centre[down * raster->stride + across]);
            most = pc_maxf(most, centre[down * raster->stride + across]);
        }
    if (most == 0)
        return EMPTY;
    return most - least < SHEET_GAP * canvas->pixel_angle * least ? INSIDE : OUTLINE;
}

/* Gives the share of the pixel that is covered, and the colour times that share. */
static float integrate(const struct canvas *canvas, int i, int j, pc_vec3 *sum)
{
    float coverage = 0;
    *sum = (pc_vec3){0};
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++) {
            if (!is_covered(canvas->raster, i + across, j + down))
                continue;
            float weight = (down ? 0.25F : 0.5F) * (across ? 0.25F : 0.5F);
            *sum = pc_add_scaled(*sum, shade(canvas, i + across, j + down), weight);
            coverage += weight;
        }
    return coverage;
}

static void blend(uint8_t *pixel, pc_vec3 colour, float coverage, float opacity)
{
    pc_vec3 behind = {pixel[0], pixel[1], pixel[2]};
    pc_colour result =
        pc_colour_of(pc_add_scaled(pc_scale(colour, opacity), behind, 1 - coverage * opacity));
    pixel[0] = result.red;
    pixel[1] = result.green;
    pixel[2] = result.blue;
}

void pc_paint_mesh(struct pc_raster *raster, const struct pc_camera *camera,
                   const struct pc_mesh *mesh, const struct pc_paint *paint,
                   struct pc_image *picture)
{
    struct pc_camera fine = zoomed(*camera, (pc_vec2){2, 2}, (pc_vec2){1, 1}, 2 * camera->width + 1,
                                   2 * camera->height + 1);
    pc_rasterise(raster, &fine, mesh);
    struct canvas canvas = {raster, mesh, paint, 1 / pc_camera_focal(camera)};
    struct pc_window cells = raster->window;
    int right = pc_min((cells.left + cells.width) / 2, camera->width - 1);
    int bottom = pc_min((cells.top + cells.height) / 2, camera->height - 1);
    for (int y = pc_max(cells.top - 1, 0) / 2; y <= bottom; y++)
        for (int x = pc_max(cells.left - 1, 0) / 2; x <= right; x++) {
            int i = 2 * x + 1, j = 2 * y + 1;
            enum pixel_kind kind = classify(&canvas, i, j);
            if (kind == EMPTY)
                continue;
            pc_vec3 colour;
            float coverage = 1;
            if (kind == INSIDE)
                colour = shade(&canvas, i, j);
            else
                coverage = integrate(&canvas, i, j, &colour);
            blend(pc_pixel(picture, x, y), colour, coverage, paint->opacity);
        }
}

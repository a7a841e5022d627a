/* Nothing is drawn. An edge is on a contour if one of its triangles faces the camera and the other
 * does not; from there, a short walk along its normal finds the mask's border. A contour inside the
 * outline, such as an arm's before the trunk, finds a stretch of border that an outer one is closer
 * to, and gives way. */
#include "render/outline.h"

#include "base/machine.h"
#include "base/memory.h"

#include "mesh/topology.h"

enum { POINTS_AN_EDGE = 2, LEAST_CELL = 3 };

/* In edge lengths: neighbours along the true outline differ in their gaps by about this. */
static const float OUTERMOST_SLACK = 0.15F;

void pc_outlined_mesh_init(struct pc_outlined_mesh *outlined, const struct pc_mesh *mesh)
{
    *outlined = (struct pc_outlined_mesh){
        .mesh = mesh, .hinges = PC_NEW(struct pc_hinge, 3 * mesh->triangle_count)};
    for (int i = 0; i < 4; i++)
        outlined->planes[i] = PC_NEW(float, mesh->triangle_count);
    struct pc_groups corners = {0};
    pc_mesh_corners(mesh, &corners);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        const int *own = mesh->triangles[corner / 3].corner;
        int a = own[corner % 3], b = own[(corner + 1) % 3];
        for (int i = corners.start[b]; a < b && i < corners.start[b + 1]; i++) {
            int other = corners.items[i];
            if (mesh->triangles[other / 3].corner[(other + 1) % 3] == a) {
                outlined->hinges[outlined->hinge_count++] =
                    (struct pc_hinge){{a, b}, {corner / 3, other / 3}};
                break;
            }
        }
    }
    pc_groups_free(&corners);
}

void pc_outlined_mesh_update(struct pc_outlined_mesh *outlined)
{
    const struct pc_mesh *mesh = outlined->mesh;
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 normal = pc_triangle_normal(mesh->positions, mesh->triangles[t]);
        outlined->planes[0][t] = normal.x;
        outlined->planes[1][t] = normal.y;
        outlined->planes[2][t] = normal.z;
        outlined->planes[3][t] = pc_dot(normal, mesh->positions[mesh->triangles[t].corner[0]]);
    }
}

void pc_outlined_mesh_free(struct pc_outlined_mesh *outlined)
{
    PC_FREE(outlined->hinges, outlined->planes[0], outlined->planes[1], outlined->planes[2],
            outlined->planes[3]);
}

void pc_outline_free(struct pc_outline *outline)
{
    PC_FREE(outline->edges, outline->facing, outline->hinges, outline->points, outline->projected,
            outline->least_gaps);
}

static int list_contours(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                         pc_vec3 eye)
{
    int triangle_count = outlined->mesh->triangle_count, hinge_count = outlined->hinge_count,
        count = 0;
    uint8_t *facing = PC_RESERVE(outline->facing, triangle_count);
    const float *x = outlined->planes[0], *y = outlined->planes[1], *z = outlined->planes[2],
                *offset = outlined->planes[3];
#pragma omp simd
    for (int t = 0; t < triangle_count; t++)
        facing[t] = x[t] * eye.x + y[t] * eye.y + z[t] * eye.z > offset[t];
    int *found = PC_RESERVE(outline->hinges, hinge_count + 1);
    const struct pc_hinge *hinges = outlined->hinges;
    for (int h = 0; h < hinge_count; h++) {
        found[count] = h;
        count += facing[hinges[h].triangles[0]] ^ facing[hinges[h].triangles[1]];
    }
    return count;
}

/* Most walks stay well inside the mask's window, and need no checks. */
static PC_INLINE bool mask_at(const struct pc_image *mask, int x, int y, bool is_clear)
{
    return is_clear
               ? mask->pixels[(y - mask->window.top) * mask->window.width + x - mask->window.left]
               : pc_mask_at(mask, x, y);
}

/* Bilinear, less one half: positive on the subject. */
static PC_INLINE float mask_level(const struct pc_image *mask, float x, float y, bool is_clear)
{
    int left = (int)x, top = (int)y;
    float u = x - (float)left, v = y - (float)top, rows[2];
    for (int i = 0; i < 2; i++)
        rows[i] = (float)mask_at(mask, left, top + i, is_clear) * (1 - u) +
                  (float)mask_at(mask, left + 1, top + i, is_clear) * u;
    return rows[0] * (1 - v) + rows[1] * v - 0.5F;
}

static PC_INLINE bool walk(const struct pc_camera *camera, const struct pc_image *mask,
                           pc_vec3 start, pc_vec3 out, int reach, bool is_clear, float *distance)
{
    bool inside = mask_at(mask, (int)(start.x + 0.5F), (int)(start.y + 0.5F), is_clear);
    float sense = inside ? 1 : -1;
    for (int step = 1; step <= reach; step++) {
        pc_vec3 at = pc_add_scaled(start, out, sense * (float)step);
        if (!is_clear && !pc_in_view(camera, at, 2))
            return false;
        if (mask_at(mask, (int)(at.x + 0.5F), (int)(at.y + 0.5F), is_clear) == inside)
            continue;
        /* Three samples across a straight border add up to where it is, whatever the pixels' grid.
         */
        float middle = sense * ((float)step - 0.5F);
        *distance = middle;
        for (int i = -1; i <= 1; i++) {
            pc_vec3 sample = pc_add_scaled(start, out, middle + (float)i);
            *distance += mask_level(mask, sample.x, sample.y, is_clear);
        }
        return true;
    }
    return false;
}

/* The pixels from `start` to the border along the unit vector `out`: forwards from inside the
 * subject, backwards from outside. False if it is not within `reach`, or the picture ends first. */
static bool walk_to_border(const struct pc_camera *camera, const struct pc_image *mask,
                           pc_vec3 start, pc_vec3 out, int reach, float *distance)
{
    return pc_window_holds(mask->window, (int)start.x - reach - 4, (int)start.y - reach - 4) &&
                   pc_window_holds(mask->window, (int)start.x + reach + 4, (int)start.y + reach + 4)
               ? walk(camera, mask, start, out, reach, true, distance)
               : walk(camera, mask, start, out, reach, false, distance);
}

/* For each contour edge, its middle and a point one `probe` further out. */
static void describe_edges(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                           int count, pc_vec3 eye, float probe)
{
    const struct pc_mesh *mesh = outlined->mesh;
    PC_RESERVE(outline->edges, count);
    PC_RESERVE(outline->points, POINTS_AN_EDGE * count);
    PC_RESERVE(outline->projected, POINTS_AN_EDGE * count);
    for (int i = 0; i < count; i++) {
        const int *ends = outlined->hinges[outline->hinges[i]].vertices;
        pc_vec3 a = mesh->positions[ends[0]], b = mesh->positions[ends[1]],
                middle = pc_lerp(a, b, 0.5F);
        pc_vec3 view = pc_unit(pc_sub(middle, eye)),
                normal = pc_add(mesh->normals[ends[0]], mesh->normals[ends[1]]);
        pc_vec3 direction = pc_unit(pc_add_scaled(normal, view, -pc_dot(normal, view)));
        outline->edges[i] = (struct pc_outline_edge){
            .vertices = {ends[0], ends[1]},
            .direction = direction,
            .length = fabsf(pc_dot(pc_sub(b, a), pc_cross(view, direction))),
        };
        outline->points[POINTS_AN_EDGE * i] = middle;
        outline->points[POINTS_AN_EDGE * i + 1] = pc_add_scaled(middle, direction, probe);
    }
}

int pc_find_contours(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                     const struct pc_camera *camera, float probe)
{
    int count = list_contours(outline, outlined, camera->centre);
    describe_edges(outline, outlined, count, camera->centre, probe);
    pc_project_points(camera, outline->points, POINTS_AN_EDGE * count, outline->projected);
    return count;
}

void pc_find_outline(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                     const struct pc_camera *camera, const struct pc_image *mask, float reach,
                     float edge_length)
{
    int count = pc_find_contours(outline, outlined, camera, reach), kept = 0;

    /* Cells about an edge long, so that the true outline has an edge in each. */
    float distance = count ? pc_distance(camera->centre, outline->points[0]) : 1;
    float scale = 1 / pc_maxf(edge_length * pc_camera_focal(camera) / distance, LEAST_CELL);
    struct pc_window box = pc_window_grown(mask->window, 2 * LEAST_CELL);
    int width = (int)((float)box.width * scale) + 1,
        cells = width * ((int)((float)box.height * scale) + 1);
    float *least_gaps = PC_RESERVE(outline->least_gaps, cells);
    for (int cell = 0; cell < cells; cell++)
        least_gaps[cell] = INFINITY;

    for (int i = 0; i < count; i++) {
        pc_vec3 start = outline->projected[POINTS_AN_EDGE * i],
                out = pc_sub(outline->projected[POINTS_AN_EDGE * i + 1], start);
        out.z = 0;
        float pixels = pc_length(out), gap;
        if (!pc_in_view(camera, start, 3) || !(pixels > 0.1F && pixels < (float)camera->width))
            continue;
        out = pc_scale(out, 1 / pixels);
        if (!walk_to_border(camera, mask, start, out, (int)pixels + 1, &gap))
            continue;
        pc_vec3 border = pc_add_scaled(start, out, gap);
        struct pc_outline_edge *edge = &outline->edges[kept++];
        *edge = outline->edges[i];
        edge->gap = gap * reach / pixels;
        edge->cell = (int)((border.y - (float)box.top) * scale) * width +
                     (int)((border.x - (float)box.left) * scale);
        least_gaps[edge->cell] = pc_minf(least_gaps[edge->cell], edge->gap);
    }

    outline->count = 0;
    for (int i = 0; i < kept; i++) {
        struct pc_outline_edge edge = outline->edges[i];
        if (edge.gap <= pc_maxf(least_gaps[edge.cell] + OUTERMOST_SLACK * edge_length, 0))
            outline->edges[outline->count++] = edge;
    }
}

/* The surface is where the mean depth below the nearby points' tangent planes is zero:
 *
 *     f(x) = sum w_i n_i . (p_i - x) / sum w_i,    w_i = (1 - |x - p_i|^2 / REACH^2)^4
 *
 * (implicit moving least squares). Where no point is near, f is unknown, and whatever marching
 * cubes puts there is cut away. */
#include "methods/remesh/points.h"

#include "base/memory.h"
#include "mesh/isosurface.h"
#include "mesh/nearest.h"

enum { REACH = 3, MARGIN = REACH + 1 }; /* in cells */

static const float MOST_SAMPLES = 4e7F; /* 320 MB */
static const float LEAST_WEIGHT = 0.1F; /* what one point gives from two cells away */

struct field {
    pc_vec3 origin;
    float spacing;
    int size[3];
    float *values, *weights;
};

static int sample_index(const struct field *field, int i, int j, int k)
{
    return (k * field->size[1] + j) * field->size[0] + i;
}

static pc_vec3 in_cells(const struct field *field, pc_vec3 point)
{
    return pc_scale(pc_sub(point, field->origin), 1 / field->spacing);
}

static void add_point(struct field *field, pc_vec3 p, pc_vec3 normal)
{
    for (int k = (int)p.z - REACH + 1; k <= (int)p.z + REACH; k++)
        for (int j = (int)p.y - REACH + 1; j <= (int)p.y + REACH; j++)
            for (int i = (int)p.x - REACH + 1; i <= (int)p.x + REACH; i++) {
                pc_vec3 offset = pc_sub(p, (pc_vec3){(float)i, (float)j, (float)k});
                float closeness = pc_maxf(1 - pc_dot(offset, offset) / (REACH * REACH), 0);
                float weight = pc_square(pc_square(closeness));
                field->values[sample_index(field, i, j, k)] += weight * pc_dot(normal, offset);
                field->weights[sample_index(field, i, j, k)] += weight;
            }
}

/* A vertex lies between two samples: it is supported if both are known, and one well. */
static bool is_supported(const struct field *field, pc_vec3 vertex)
{
    const float rounding = 0.01F;
    pc_vec3 p = in_cells(field, vertex);
    float low = field->weights[sample_index(field, (int)(p.x + rounding), (int)(p.y + rounding),
                                            (int)(p.z + rounding))];
    float high = field->weights[sample_index(
        field, (int)ceilf(p.x - rounding), (int)ceilf(p.y - rounding), (int)ceilf(p.z - rounding))];
    return pc_minf(low, high) > 0 && pc_maxf(low, high) >= LEAST_WEIGHT;
}

static void mesh_field(struct field *field, const struct pc_mesh *points, struct pc_mesh *surface)
{
    int count = field->size[0] * field->size[1] * field->size[2];
    field->values = PC_NEW(float, count);
    field->weights = PC_NEW(float, count);
    for (int v = 0; v < points->vertex_count; v++)
        add_point(field, in_cells(field, points->positions[v]), points->normals[v]);
    for (int i = 0; i < count; i++)
        field->values[i] = field->weights[i] > 0 ? field->values[i] / field->weights[i] : -REACH;

    struct pc_isosurface *isosurface = pc_isosurface_new();
    pc_isosurface_begin(isosurface, surface, field->origin, field->spacing);
    pc_isosurface_add(isosurface, (int[3]){0}, field->size, field->values);
    pc_isosurface_free(isosurface);

    bool *keep = PC_NEW(bool, surface->vertex_count);
    for (int v = 0; v < surface->vertex_count; v++)
        keep[v] = is_supported(field, surface->positions[v]);
    pc_mesh_keep_vertices(surface, keep);
    PC_FREE(keep, field->values, field->weights);
}

bool pc_surface_of_points(const struct pc_mesh *points, struct pc_mesh *surface,
                          struct pc_error *err)
{
    if (!points->has_normals)
        return pc_fail(err, "it has neither triangles nor normals");
    /* About the side of the square that each point has to itself, strewn or on a grid. */
    float spacing = pc_point_spacing(points, 0.9F);
    pc_box box = pc_box_of(points->positions, points->vertex_count);
    pc_vec3 extent = pc_sub(box.high, box.low);
    if (!(spacing > 0) || !isfinite(pc_length(extent)))
        return pc_fail(err, "its %d points do not outline a surface", points->vertex_count);

    const pc_vec3 margin = {MARGIN, MARGIN, MARGIN};
    pc_vec3 size = pc_add_scaled(pc_scale(extent, 1 / spacing), margin, 2.5F);
    while (!(size.x * size.y * size.z <= MOST_SAMPLES)) {
        spacing *= 1.1F;
        size = pc_add_scaled(pc_scale(extent, 1 / spacing), margin, 2.5F);
    }
    struct field field = {.origin = pc_add_scaled(box.low, margin, -spacing),
                          .spacing = spacing,
                          .size = {(int)size.x, (int)size.y, (int)size.z}};
    mesh_field(&field, points, surface);
    return true;
}

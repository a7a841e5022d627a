/* The moving mesh. Its points are final, so it lies outside every SkelRoot, where nothing skins it.
 */
#include "apps/export/usd.h"
#include "math/key_table.h"
#include "mesh/polygons.h"

/* A tenth of a millimetre on a person. Coarser rounding shows in the shading of small triangles. */
static const float BODY_TOLERANCE = 1e-4F, BODY_SIZE = 1;

/* Half a degree; a tenth of a texel in 10,000; and a third of sRGB's darkest level. */
enum { NORMAL_DECIMALS = 2, UV_DECIMALS = 5, COLOUR_DECIMALS = 4 };

/* The fewest with which no point moves further than the tolerance. */
static int point_decimals(const struct pc_mesh *mesh, float tolerance)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    if (tolerance == 0)
        tolerance = BODY_TOLERANCE * pc_minf(pc_distance(box.low, box.high) / BODY_SIZE, 1);
    int decimals = 0;
    while (decimals < 9 && sqrt(3) / 2 * pow(10, -decimals) > tolerance)
        decimals++;
    return decimals;
}

/* Corners with the same UV share an index, so that other programs see islands. */
static void write_uvs(struct pc_usda *usda, const struct pc_mesh *mesh, const int *corners,
                      int count)
{
    pc_vec2 *uvs = PC_NEW(pc_vec2, count);
    int *indices = PC_NEW(int, count);
    struct pc_key_table table = {0};
    pc_key_table_clear(&table);
    for (int i = 0; i < count; i++) {
        uint64_t key;
        memcpy(&key, &mesh->uvs[corners[i]], sizeof key);
        indices[i] = pc_key_number(&table, key);
        uvs[indices[i]] = mesh->uvs[corners[i]];
    }
    pc_usda_line(usda, "texCoord2f[] primvars:st (interpolation = \"faceVarying\")");
    pc_usda_start(usda, "texCoord2f[] primvars:st = ");
    pc_usda_floats(usda, uvs, table.count, 2, UV_DECIMALS);
    pc_usda_start(usda, "int[] primvars:st:indices = ");
    pc_usda_indices(usda, indices, count);
    pc_key_table_free(&table);
    PC_FREE(uvs, indices);
}

static void write_faces(struct pc_usda *usda, const struct pc_mesh *mesh)
{
    int *sizes = PC_NEW(int, mesh->triangle_count),
        *corners = PC_NEW(int, 3 * mesh->triangle_count),
        *vertices = PC_NEW(int, 3 * mesh->triangle_count), face_count = 0, count = 0;
    for (int t = 0; t < mesh->triangle_count;) {
        struct pc_polygon polygon = pc_polygon_at(mesh, t);
        sizes[face_count++] = polygon.corner_count;
        for (int k = 0; k < polygon.corner_count; k++, count++) {
            corners[count] = pc_polygon_corner(polygon, k);
            vertices[count] = pc_corner_vertex(mesh, corners[count]);
        }
        t += polygon.corner_count - 2;
    }
    pc_usda_start(usda, "int[] faceVertexCounts = ");
    pc_usda_indices(usda, sizes, face_count);
    pc_usda_start(usda, "int[] faceVertexIndices = ");
    pc_usda_indices(usda, vertices, count);
    if (mesh->has_uvs)
        write_uvs(usda, mesh, corners, count);
    PC_FREE(sizes, corners, vertices);
}

static void write_colours(struct pc_usda *usda, const struct pc_mesh *mesh)
{
    pc_vec3 *colours = PC_NEW(pc_vec3, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        colours[v] = pc_linear_colour(mesh->colours[v]);
    pc_usda_line(usda, "color3f[] primvars:displayColor (interpolation = \"vertex\")");
    pc_usda_start(usda, "color3f[] primvars:displayColor = ");
    pc_usda_floats(usda, colours, mesh->vertex_count, 3, COLOUR_DECIMALS);
    free(colours);
}

void pc_usd_open_mesh(struct pc_usd_stage *stage, float tolerance)
{
    const struct pc_mesh *mesh = &stage->performance->first;
    const char *material = pc_usd_material(stage->performance);
    struct pc_usda *usda = &stage->usda;
    stage->decimals = point_decimals(mesh, tolerance);
    pc_usda_line(usda, "def Mesh \"mesh\" %s{",
                 material ? "(prepend apiSchemas = [\"MaterialBindingAPI\"]) " : "");
    pc_usda_line(usda, "uniform token subdivisionScheme = \"none\"");
    pc_usda_line(usda, "uniform bool doubleSided = 1");
    if (material)
        pc_usda_line(usda, "rel material:binding = </performance/materials/%s>", material);
    else if (mesh->has_colours)
        write_colours(usda, mesh);
    write_faces(usda, mesh);
    pc_usda_open_samples(usda, "point3f[] points");
}

/* Without normals, USD draws a mesh that is not subdivided in facets. They add half to the file, so
 * only a mesh that is lit has them. */
void pc_usd_add_points(struct pc_usd_stage *stage, struct pc_error *err)
{
    struct pc_mesh *mesh = &stage->performance->mesh;
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_usda_start(&stage->usda, "%d: ", mesh->frame);
    pc_usda_floats(&stage->usda, mesh->positions, mesh->vertex_count, 3, stage->decimals);
    if (!pc_spool_push(&stage->extents, &box, sizeof box, err) ||
        !pc_usd_is_lit(stage->performance))
        return;
    pc_mesh_update_normals(mesh);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (pc_dot(mesh->normals[v], mesh->normals[v]) == 0)
            mesh->normals[v] = (pc_vec3){0, 1, 0};
    pc_spool_push(&stage->normals, mesh->normals, (size_t)mesh->vertex_count * sizeof(pc_vec3),
                  err);
}

static void write_spooled(struct pc_usd_stage *stage, const char *attribute,
                          const struct pc_spool *spool, int count, int decimals,
                          struct pc_error *err)
{
    pc_vec3 *vectors = PC_NEW(pc_vec3, count);
    pc_usda_open_samples(&stage->usda, attribute);
    for (int frame = stage->frames.first;
         frame <= stage->frames.last &&
         pc_usd_recall(stage, spool, frame, vectors, (size_t)count * sizeof *vectors, err);
         frame++) {
        pc_usda_start(&stage->usda, "%d: ", frame);
        pc_usda_floats(&stage->usda, vectors, count, 3, decimals);
    }
    pc_usda_line(&stage->usda, "}");
    free(vectors);
}

/* Rounding keeps numbers in order, so the rounded box is just that of the rounded points. */
void pc_usd_close_mesh(struct pc_usd_stage *stage, struct pc_error *err)
{
    pc_usda_line(&stage->usda, "}");
    write_spooled(stage, "float3[] extent", &stage->extents, 2, stage->decimals, err);
    if (pc_usd_is_lit(stage->performance)) {
        pc_usda_line(&stage->usda, "normal3f[] normals (interpolation = \"vertex\")");
        write_spooled(stage, "normal3f[] normals", &stage->normals,
                      stage->performance->first.vertex_count, NORMAL_DECIMALS, err);
    }
    pc_usda_line(&stage->usda, "}");
}

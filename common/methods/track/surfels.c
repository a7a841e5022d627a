#include "methods/track/surfels.h"

#include "base/memory.h"

/* A surface crosses about three cells for every two faces of a cell that it could cover. */
static const float CELL_AREA_SHARE = 0.6F;

/* 0 to 5: the nearest of the axes and their opposites. It keeps the sides of a thin part apart. */
static uint64_t rough_direction(pc_vec3 normal)
{
    float x = fabsf(normal.x), y = fabsf(normal.y), z = fabsf(normal.z);
    int axis = (x < pc_maxf(y, z)) * (1 + (y < z)); /* without branches, which would be missed */
    int signs = (normal.x < 0) | (normal.y < 0) << 1 | (normal.z < 0) << 2;
    return (uint64_t)(2 * axis + (signs >> axis & 1));
}

/* Wraps at 2^14 cells, which is hundreds of subjects away. */
static uint64_t cell_index(float coordinate)
{
    return (uint64_t)(int)(pc_clampf(coordinate, -1e6F, 1e6F) + 1e6) & 0x3fff;
}

void pc_make_surfels(struct pc_surfels *surfels, const struct pc_mesh *mesh, const float *areas,
                     const int *labels, float spacing)
{
    pc_key_table_clear(&surfels->cells);
    PC_RESERVE(surfels->items, mesh->vertex_count);
    surfels->count = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        float area = areas ? areas[v] : 1;
        pc_vec3 p = mesh->positions[v], cell = pc_scale(p, 1 / spacing), normal = mesh->normals[v];
        if (!(area * pc_dot(normal, normal) > 0))
            continue;
        int label = labels ? labels[v] : 0;
        uint64_t key = (uint64_t)label << 45 | rough_direction(normal) << 42 |
                       cell_index(cell.z) << 28 | cell_index(cell.y) << 14 | cell_index(cell.x);
        int index = pc_key_number(&surfels->cells, key);
        if (index == surfels->count)
            surfels->items[surfels->count++] = (struct pc_surfel){.label = label};
        struct pc_surfel *sum = &surfels->items[index];
        sum->position = pc_add_scaled(sum->position, p, area);
        sum->normal = pc_add_scaled(sum->normal, normal, area);
        if (mesh->has_colours)
            sum->colour =
                pc_add_scaled(sum->colour, pc_colour_vector(mesh->colours[v]), area / 255);
        sum->area += area;
    }
    for (struct pc_surfel *s = surfels->items; s < surfels->items + surfels->count; s++) {
        s->position = pc_scale(s->position, 1 / s->area);
        s->colour = pc_scale(s->colour, 1 / s->area);
        s->normal = pc_unit(s->normal);
        s->area = areas ? s->area : CELL_AREA_SHARE * spacing * spacing;
    }
}

void pc_surfels_free(struct pc_surfels *surfels)
{
    pc_key_table_free(&surfels->cells);
    free(surfels->items);
}

/* A frame to refine: a flat sheet, half a metre wide, before cameras that see blotches of colour.
 */
#pragma once

#include "base/memory.h"
#include "methods/refine/gaussian_method.h"
#include "methods/refine/vertex_colours.h"

struct sheet {
    struct pc_cameras cameras;
    struct pc_image_set pictures;
    struct pc_mesh mesh;
    struct pc_vertex_visibility *visibilities;
    bool *movable;
    struct pc_gaussian_frame frame;
};

static inline void sheet_make_mesh(struct pc_mesh *mesh, int side)
{
    pc_mesh_resize(mesh, side * side, 2 * (side - 1) * (side - 1));
    for (int v = 0, t = 0; v < side * side; v++) {
        int column = v % side, row = v / side;
        mesh->positions[v] =
            (pc_vec3){0.5F * column / (side - 1) - 0.25F, 0.5F * row / (side - 1) - 0.25F, 0};
        if (column + 1 < side && row + 1 < side) {
            mesh->triangles[t++] = (pc_triangle){{v, v + 1, v + side}};
            mesh->triangles[t++] = (pc_triangle){{v + 1, v + side + 1, v + side}};
        }
    }
    pc_mesh_update_normals(mesh);
}

static inline void sheet_paint(struct pc_image *picture, int size)
{
    pc_image_shape(picture, PC_RGB, size, size);
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++)
            for (int c = 0; c < 3; c++)
                pc_pixel(picture, x, y)[c] =
                    128 + 100 * sin(0.11 * (c + 1) * x) * cos(0.17 * y + c);
}

/* `side` vertices and `size` pixels each way. */
static inline void sheet_make(struct sheet *sheet, int camera_count, int side, int size,
                              float sigma)
{
    *sheet = (struct sheet){.cameras = {camera_count, PC_NEW(struct pc_camera, camera_count)}};
    pc_image_set_shape(&sheet->pictures, camera_count);
    for (int c = 0; c < camera_count; c++) {
        pc_vec3 eye = {cosf(2.0F * c), sinf(2.0F * c), 1.5F};
        sheet->cameras.items[c] =
            pc_camera_looking_at(eye, (pc_vec3){0}, (pc_vec3){0, 1, 0}, 2.0F * size, size, size);
        sheet_paint(&sheet->pictures.images[c], size);
    }
    sheet_make_mesh(&sheet->mesh, side);
    sheet->visibilities = PC_NEW(struct pc_vertex_visibility, camera_count);
    pc_find_visibilities(sheet->visibilities, &sheet->cameras, &sheet->mesh);
    struct pc_colourer colourer = {PC_METHOD_PAPER, .radius = sigma};
    pc_colour_vertices(&colourer, &sheet->mesh, &sheet->cameras, &sheet->pictures);
    pc_colourer_free(&colourer);
    sheet->movable = PC_NEW(bool, side *side);
    memset(sheet->movable, true, (size_t)side * side);
    sheet->frame = (struct pc_gaussian_frame){.cameras = &sheet->cameras,
                                              .pictures = &sheet->pictures,
                                              .mesh = &sheet->mesh,
                                              .visibilities = sheet->visibilities,
                                              .movable = sheet->movable,
                                              .colours = sheet->mesh.colours,
                                              .sigma = sigma};
}

static inline void sheet_free(struct sheet *sheet)
{
    pc_visibilities_free(sheet->visibilities, sheet->cameras.count);
    pc_cameras_free(&sheet->cameras);
    pc_image_set_free(&sheet->pictures);
    pc_mesh_free(&sheet->mesh);
    free(sheet->movable);
}

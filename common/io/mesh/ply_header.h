/* The header of a PLY record: what its elements hold, and which of it we want. */
#pragma once

#include "io/file/reader.h"

enum pc_ply_format { PC_PLY_ASCII, PC_PLY_LITTLE_ENDIAN, PC_PLY_BIG_ENDIAN };

// clang-format off
enum pc_ply_type {
    PC_PLY_INT8, PC_PLY_UINT8, PC_PLY_INT16, PC_PLY_UINT16, PC_PLY_INT32, PC_PLY_UINT32,
    PC_PLY_FLOAT32, PC_PLY_FLOAT64,
};

enum pc_ply_role {
    PC_PLY_X, PC_PLY_Y, PC_PLY_Z, PC_PLY_NX, PC_PLY_NY, PC_PLY_NZ,
    PC_PLY_RED, PC_PLY_GREEN, PC_PLY_BLUE, PC_PLY_U, PC_PLY_V,
    PC_PLY_CORNERS, PC_PLY_CORNER_UVS, PC_PLY_UNUSED,
};
// clang-format on

enum { PC_PLY_MAX_ELEMENTS = 16, PC_PLY_MAX_PROPERTIES = 128 };

struct pc_ply_property {
    enum pc_ply_role role;
    enum pc_ply_type type, length_type;
    bool is_list;
};

struct pc_ply_element {
    enum { PC_PLY_VERTICES, PC_PLY_FACES, PC_PLY_OTHERS } kind;
    int count, property_count;
    struct pc_ply_property properties[PC_PLY_MAX_PROPERTIES];
};

struct pc_ply_header {
    enum pc_ply_format format;
    int element_count;
    struct pc_ply_element elements[PC_PLY_MAX_ELEMENTS];
    bool has[PC_PLY_UNUSED + 1]; /* by role */
};

bool pc_read_ply_header(struct pc_reader *reader, struct pc_ply_header *header, int *frame,
                        struct pc_error *err);

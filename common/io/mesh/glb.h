/* The binary container of glTF 2.0. Its data waits in a temporary file until the JSON is known. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "io/file/writer.h"
#include "math/vector.h"

/* Those that grow with a take: bufferViews, accessors, meshes, nodes, and the channels and samplers
 * of the only animation. */
enum { PC_GLB_LONG_LISTS = 6 };

struct pc_glb {
    json_t *root; /* the document, for the caller to add to */
    struct pc_writer *out;
    FILE *data;
    size_t size;
    struct pc_glb_list {
        FILE *text;
        int count;
    } sealed[PC_GLB_LONG_LISTS]; /* each one's first items, which `root` no longer has */
};

enum pc_glb_use { PC_GLB_OTHER = 0, PC_GLB_VERTICES = 34962, PC_GLB_INDICES = 34963 };
enum pc_glb_type { PC_GLB_U16 = 5123, PC_GLB_U32 = 5125, PC_GLB_FLOAT = 5126 };

/* Finish it even on failure. */
bool pc_glb_open(struct pc_glb *glb, const char *path, struct pc_error *err);

/* Keeps the file if err is clear. */
bool pc_glb_finish(struct pc_glb *glb, struct pc_error *err);

/* Moves the long lists' items so far to disk. They can no longer be read or changed. */
void pc_glb_seal(struct pc_glb *glb);

int pc_glb_count(const struct pc_glb *glb, const char *list);
json_t *pc_glb_item(const struct pc_glb *glb, const char *list, int index);

/* Each of these gives the index of what it adds. The first takes over `item`. */
int pc_glb_append(struct pc_glb *glb, const char *list, json_t *item);
int pc_glb_view(struct pc_glb *glb, const void *bytes, size_t size, enum pc_glb_use use);

/* `count` elements of 1, 2, 3, 4 or 16 components. Floats of 1 or 3 get their bounds. */
int pc_glb_accessor(struct pc_glb *glb, const void *values, size_t count, int components,
                    enum pc_glb_type type, enum pc_glb_use use);

/* Room for floats that are not all at hand. pc_glb_fill must then write every element, in runs. */
int pc_glb_reserve(struct pc_glb *glb, size_t count, int components);
void pc_glb_fill(struct pc_glb *glb, int accessor, size_t first, const float *values, size_t count);

/* Vectors from -1 to 1, each as three bytes from -127 to 127 and one of padding. A document that
 * has them must require KHR_mesh_quantization. */
int pc_glb_byte_vectors(struct pc_glb *glb, const int8_t *bytes, size_t count);

/* What a player finds in an accessor of three floats or bytes. The caller frees it. */
pc_vec3 *pc_glb_read_vectors(struct pc_glb *glb, int accessor);

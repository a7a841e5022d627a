/* The parts of a USD stage. Each writes its prims where the layer has got to, which is inside the
 * default prim, /performance. */
#pragma once

#include "apps/export/export.h"
#include "io/file/spool.h"
#include "io/text/usda.h"

/* A rotation is good to a microradian, so that a chain of joints or a long lens loses nothing. */
enum { PC_USD_PLACE_DECIMALS = 6, PC_USD_TURN_DECIMALS = 6 };

/* An attribute's samples must stand together, but frames come with a sample of each. So the points
 * go straight out, and the little else waits on disk for its turn. */
struct pc_usd_stage {
    struct pc_usda usda;
    struct pc_performance *performance;
    struct pc_span frames; /* of the take, and also the time codes */
    int decimals;          /* of the points */
    struct pc_spool extents, normals, bones, confidences;
};

/* At the first frame, at each one, and after the last. A tolerance of 0 follows from the size. */
void pc_usd_open_mesh(struct pc_usd_stage *stage, float tolerance);
void pc_usd_add_points(struct pc_usd_stage *stage, struct pc_error *err);
void pc_usd_close_mesh(struct pc_usd_stage *stage, struct pc_error *err);

/* The name of the material that the mesh takes, or NULL. */
const char *pc_usd_material(const struct pc_performance *performance);

/* True unless the mesh shows just the texture, in which the stage's light is already. */
bool pc_usd_is_lit(const struct pc_performance *performance);

/* These come after the last frame. */
void pc_usd_write_materials(struct pc_usd_stage *stage, struct pc_error *err);
void pc_usd_write_skeletons(struct pc_usd_stage *stage, struct pc_error *err);
void pc_usd_write_cameras(struct pc_usd_stage *stage);

/* A prim's name as the user has it. */
void pc_usd_write_name(struct pc_usda *usda, const char *name);

/* Reads one frame's record of a spool that has `size` bytes for each. */
static inline bool pc_usd_recall(const struct pc_usd_stage *stage, const struct pc_spool *spool,
                                 int frame, void *record, size_t size, struct pc_error *err)
{
    return !pc_failed(err) &&
           pc_spool_read(spool, (frame - stage->frames.first) * (off_t)size, record, size, err);
}

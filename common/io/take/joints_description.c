#include "io/take/description.h"

#include "base/memory.h"
#include "io/skeleton/joint_table.h"

/* The joint that has moved farthest since the frame before, or NULL. */
static const struct pc_joint_row *fastest_of(const struct pc_joint_rows *now,
                                             const struct pc_joint_rows *before, float *step)
{
    const struct pc_joint_row *fastest = NULL;
    *step = NAN;
    for (const struct pc_joint_row *row = now->rows; row < now->rows + now->count; row++) {
        const struct pc_joint_row *last = pc_find_joint_row(before, row->name);
        if (last && !(pc_distance(row->position, last->position) <= *step)) {
            *step = pc_distance(row->position, last->position);
            fastest = row;
        }
    }
    return fastest;
}

static void describe(const struct pc_joint_rows *now, const struct pc_joint_rows *before,
                     struct pc_writer *out)
{
    const struct pc_joint_row *weakest = now->rows;
    pc_box box = PC_EMPTY_BOX;
    float sum = 0, step;
    int sure = 0;
    for (const struct pc_joint_row *row = now->rows; row < now->rows + now->count; row++) {
        weakest = row->confidence < weakest->confidence ? row : weakest;
        box = pc_box_with(box, row->position);
        sum += row->confidence;
        sure += row->confidence >= 0.5F;
    }
    const struct pc_joint_row *fastest = fastest_of(now, before, &step);
    pc_print(out, "%d\t%d\t%d\t%.3f\t%s\t%.3f\t%s\t%.6g\t%.6g\t%.6g\t%.6g\t%.6g\t%.6g\t%.6g\n",
             now->frame, now->count, sure, sum / (float)now->count, weakest->name,
             weakest->confidence, fastest ? fastest->name : "none", step, box.low.x, box.low.y,
             box.low.z, box.high.x, box.high.y, box.high.z);
}

bool pc_describe_joints(const char *path, struct pc_span frames, struct pc_writer *out,
                        struct pc_error *err)
{
    struct pc_joint_rows rows[2] = {0};
    struct pc_joint_table *in = pc_joint_table_open(path, frames, err);
    for (int count = 0; in && pc_read_joint_rows(in, &rows[count % 2], err); count++) {
        if (count == 0)
            pc_print(out, "frame\tjoints\tsure\tconfidence\tweakest\tleast\tfastest\tstep\tlow_"
                          "x\tlow_y\tlow_z\thigh_x\thigh_y\thigh_z\n");
        describe(&rows[count % 2], &rows[1 - count % 2], out);
        pc_writer_flush(out, rows[count % 2].frame, err);
    }
    pc_joint_table_close(in);
    PC_FREE(rows[0].rows, rows[1].rows);
    return !pc_failed(err);
}

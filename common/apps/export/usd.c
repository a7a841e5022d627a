/* One USD layer with the meshes, the skeletons and the cameras, written as the frames come. */
#include "apps/export/usd.h"

#include <errno.h>

/* It is written again once the frames are known, so its length does not depend on them. */
static void write_header(struct pc_usd_stage *stage)
{
    double rate = stage->performance->playback.rate;
    pc_print(stage->usda.out,
             "#usda 1.0\n(\n\tdefaultPrim = \"performance\"\n\tmetersPerUnit = 1\n"
             "\tupAxis = \"Y\"\n\ttimeCodesPerSecond = %.7g\n\tframesPerSecond = %.7g\n"
             "\tstartTimeCode = %6d\n\tendTimeCode = %6d\n)\n",
             rate, rate, stage->frames.first, stage->frames.last);
}

/* USD's matrices act on rows, so they are the transposes of ours. */
static void open_default_prim(struct pc_usd_stage *stage)
{
    pc_mat3 m = pc_upright(stage->performance->playback.up);
    pc_usda_line(&stage->usda, "def Xform \"performance\" (kind = \"component\") {");
    pc_usda_line(&stage->usda,
                 "custom uniform matrix3d perfcap:stageFromTake = "
                 "((%.9g,%.9g,%.9g),(%.9g,%.9g,%.9g),(%.9g,%.9g,%.9g))",
                 m.x.x, m.y.x, m.z.x, m.x.y, m.y.y, m.z.y, m.x.z, m.y.z, m.z.z);
}

void pc_usd_write_name(struct pc_usda *usda, const char *name)
{
    char *quoted = pc_usda_quoted(name);
    pc_usda_line(usda, "custom uniform string perfcap:name = %s", quoted);
    free(quoted);
}

static void add_frame(struct pc_usd_stage *stage, float tolerance, struct pc_warnings *warnings,
                      struct pc_error *err)
{
    struct pc_performance *p = stage->performance;
    size_t joint_count = (size_t)p->skeleton.joint_count;
    stage->frames.last = p->meshes ? p->mesh.frame : p->pose.frame;
    stage->frames.first = stage->frames.last - p->count + 1;
    if (p->meshes && p->count == 1 && pc_performance_restore_polygons(p, warnings, err))
        pc_usd_open_mesh(stage, tolerance);
    if (p->meshes)
        pc_usd_add_points(stage, err);
    if (p->poses &&
        pc_spool_push(&stage->bones, p->pose.bones, joint_count * sizeof(struct pc_bone), err))
        pc_spool_push(&stage->confidences, p->pose.confidences, joint_count * sizeof(float), err);
    pc_writer_flush(stage->usda.out, stage->frames.last, err);
}

static void finish(struct pc_usd_stage *stage, struct pc_error *err)
{
    const struct pc_performance *p = stage->performance;
    struct pc_writer *out = stage->usda.out;
    if (p->meshes)
        pc_usd_close_mesh(stage, err);
    if (p->meshes && pc_usd_material(p))
        pc_usd_write_materials(stage, err);
    if (p->poses)
        pc_usd_write_skeletons(stage, err);
    if (p->cameras.count)
        pc_usd_write_cameras(stage);
    pc_usda_line(&stage->usda, "}");
    if (fseek(out->file, 0, SEEK_SET) == 0)
        write_header(stage);
    else if (!out->failure)
        out->failure = errno;
}

bool pc_export_usd(struct pc_performance *performance, const char *path, float tolerance,
                   struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_usd_stage stage = {.usda.out = pc_writer_open_text(path, err),
                                 .performance = performance};
    if (!stage.usda.out)
        return false;
    write_header(&stage);
    open_default_prim(&stage);
    while (pc_performance_next(performance, err))
        add_frame(&stage, tolerance, warnings, err);
    if (!pc_failed(err))
        finish(&stage, err);
    pc_spool_free(&stage.extents);
    pc_spool_free(&stage.normals);
    pc_spool_free(&stage.bones);
    pc_spool_free(&stage.confidences);
    return pc_writer_finish(stage.usda.out, err);
}

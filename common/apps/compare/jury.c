#include "apps/compare/jury.h"

#include "apps/compare/exhibit.h"
#include "base/memory.h"

/* Drops the cameras that paint for no witness, so that their pictures are never decoded. */
static void dismiss_idle(struct pc_jury *jury, const bool *may_paint)
{
    bool is_busy[PC_MAX_CAMERAS] = {0};
    for (int w = 0; w < jury->witnesses.count; w++) {
        struct pc_juror witness = pc_witness_choose(&jury->rig, w, may_paint);
        for (int p = 0; p < witness.painter_count; p++)
            is_busy[witness.painters[p]] = true;
    }
    int kept = jury->witnesses.count;
    for (int c = kept; c < jury->rig.count; c++)
        if (is_busy[c])
            jury->rig.cameras[kept++] = jury->rig.cameras[c];
    jury->rig.count = kept;
}

bool pc_jury_start(struct pc_jury *jury, const struct pc_rig *witnesses,
                   const struct pc_rig *painters, struct pc_error *err)
{
    int count = witnesses->count;
    struct pc_camera *cameras = PC_NEW(struct pc_camera, count + painters->count);
    *jury = (struct pc_jury){.rig = {count, cameras}, .witnesses = {count, cameras}};
    PC_COPY(cameras, witnesses->cameras, count);
    bool may_paint[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < painters->count; c++)
        if (pc_rig_find(witnesses, painters->cameras[c].name) < 0) {
            may_paint[jury->rig.count] = true;
            cameras[jury->rig.count++] = painters->cameras[c];
        }
    if (jury->rig.count == count)
        return pc_fail_usage(err, "every camera is a witness, so none is left to paint the mesh");

    dismiss_idle(jury, may_paint);
    jury->members = PC_NEW(struct pc_juror, count);
    for (int w = 0; w < count; w++)
        jury->members[w] = pc_witness_choose(&jury->rig, w, may_paint);
    PC_RESERVE(jury->testimonies, count);
    jury->hearing_count = pc_min(pc_thread_count(), 2 * count);
    jury->hearings = PC_NEW(struct pc_hearing, jury->hearing_count);
    return true;
}

void pc_jury_free(struct pc_jury *jury)
{
    for (int h = 0; h < jury->hearing_count; h++)
        pc_hearing_free(&jury->hearings[h]);
    pc_rig_free(&jury->rig);
    PC_FREE(jury->members, jury->testimonies, jury->hearings);
}

void pc_jury_hear(struct pc_jury *jury, const struct pc_mesh meshes[2],
                  const struct pc_views *pictures, const struct pc_views *masks,
                  struct pc_verdict *verdict, struct pc_image *sheet)
{
    int sequences = verdict->has_before ? 2 : 1, rows = sequences * jury->witnesses.count;
    if (sheet)
        pc_image_shape(sheet, PC_RGB, PC_EXHIBIT_WIDTH, rows * PC_EXHIBIT_TILE);
#pragma omp parallel for schedule(dynamic) num_threads(jury->hearing_count)
    for (int row = 0; row < rows; row++) {
        int w = row / sequences, sequence = (row + 1) % sequences ? PC_BEFORE : PC_AFTER;
        struct pc_hearing *hearing = &jury->hearings[pc_thread_index()];
        const struct pc_image *mask = verdict->has_masks ? &masks->images[w] : NULL;
        jury->testimonies[w][sequence] = pc_witness_hear(hearing, &jury->members[w], &jury->rig,
                                                         pictures, mask, &meshes[sequence]);
        if (sheet)
            pc_exhibit_draw(hearing, &jury->rig.cameras[w], &meshes[PC_AFTER], &pictures->images[w],
                            mask, row, sheet);
    }
    for (int w = 0; w < jury->witnesses.count; w++)
        pc_verdict_add(verdict, pictures->frame, jury->rig.cameras[w].name, jury->testimonies[w]);
}

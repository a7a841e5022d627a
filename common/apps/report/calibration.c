#include "apps/report/calibration.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/camera/errors_file.h"
#include "io/camera/offsets.h"
#include "io/take/take.h"

/* JSON has no infinity. */
static json_t *amount_json(double amount)
{
    return isfinite(amount) ? json_real(amount) : json_null();
}

static json_t *row_json(const struct pc_camera_errors *own)
{
    static const char *const NAMES[PC_CAMERA_PARAMETERS] = {[PC_TURN_X] = "turnX",
                                                            [PC_TURN_Y] = "turnY",
                                                            [PC_TURN_Z] = "turnZ",
                                                            [PC_CENTRE_X] = "centreX",
                                                            [PC_CENTRE_Y] = "centreY",
                                                            [PC_CENTRE_Z] = "centreZ",
                                                            [PC_DELAY] = "delay",
                                                            [PC_READOUT_X] = "readoutX",
                                                            [PC_READOUT_Y] = "readoutY",
                                                            [PC_FOCAL] = "focal",
                                                            [PC_ASPECT] = "aspect",
                                                            [PC_CX] = "cx",
                                                            [PC_CY] = "cy",
                                                            [PC_K1] = "k1",
                                                            [PC_K2] = "k2",
                                                            [PC_K3] = "k3",
                                                            [PC_P1] = "p1",
                                                            [PC_P2] = "p2",
                                                            [PC_K4] = "k4"};
    json_t *deviations = json_object(), *cells = json_array();
    for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
        json_object_set_new(deviations, NAMES[p], amount_json(own->deviations[p]));
    for (int i = 0; i < PC_COVERAGE_CELLS * PC_COVERAGE_CELLS; i++)
        json_array_append_new(cells, json_integer((json_int_t)(own->coverage >> i & 1)));
    return json_pack("{si si so so so so}", "observations", own->observation_count, "outliers",
                     own->outlier_count, "mean", amount_json(own->mean), "median",
                     amount_json(own->median), "cells", cells, "deviations", deviations);
}

json_t *pc_camera_errors_json(const char *path, const struct pc_cameras *cameras,
                              struct pc_error *err)
{
    struct pc_camera_errors *errors;
    int count;
    json_t *rows = json_array();
    pc_read_camera_errors(path, &errors, &count, err);
    for (int c = 0; c < cameras->count; c++) {
        int i = 0;
        while (i < count && strcmp(errors[i].name, cameras->items[c].name) != 0)
            i++;
        json_array_append_new(rows, i < count ? row_json(&errors[i]) : json_null());
    }
    free(errors);
    return rows;
}

json_t *pc_delays_json(const char *take, const char *path, const struct pc_cameras *cameras,
                       struct pc_error *err)
{
    if (!path && !(take && pc_take_holds(take, "offsets.txt")))
        return json_null();
    char *file = path ? pc_format("%s", path) : pc_format("%s/offsets.txt", take);
    struct pc_offsets offsets = {0};
    json_t *rows = json_array();
    pc_read_offsets(file, &offsets, err);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_offset *row = pc_find_offset(&offsets, cameras->items[c].name);
        json_array_append_new(rows, json_pack("{sf sf}", "delay", row ? row->delay : 0, "readout",
                                              row ? hypot(row->readout[0], row->readout[1]) : 0));
    }
    PC_FREE(file, offsets.items);
    return rows;
}

#include "apps/pick/page.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "io/skeleton/joint_reader.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/text/text_file.h"
#include "io/video/web_page.h"
#include "skeleton/stick_figure.h"

#define OWN(name) PC_FILE("common/apps/pick/page/" name)
PC_EMBED(pc_pick_html, OWN("pick.html"));
PC_EMBED(pc_pick_style, OWN("pick.css"));
PC_EMBED(pc_pick_script, OWN("geometry.js") OWN("clicks.js") OWN("file.js") OWN("view.js")
                             OWN("draw.js") OWN("commands.js") OWN("pointer.js") OWN("pick.js"));

enum { JPEG_QUANTISER = 2 };

static json_t *cameras_json(const char *take, const struct pc_cameras *cameras, int frame,
                            struct pc_error *err)
{
    json_t *entries = json_array();
    struct pc_image_set views = {0};
    struct pc_footage *footage =
        pc_footage_open(take, PC_FOOTAGE_PICTURES, cameras, (struct pc_span){frame, frame}, err);
    if (footage)
        pc_footage_read_at(footage, frame, &views, err);
    for (int c = 0; c < views.count && !pc_failed(err); c++) {
        json_t *camera = pc_camera_json(&cameras->items[c]);
        json_object_set_new(
            camera, "picture",
            pc_jpeg_json("data:image/jpeg;base64,", &views.images[c], JPEG_QUANTISER, err));
        if (json_array_append_new(entries, camera) != 0)
            pc_fail(err, "%s/calibration.txt: the name %s is not UTF-8", take,
                    cameras->items[c].name);
    }
    pc_footage_close(footage);
    pc_image_set_free(&views);
    return entries;
}

static json_t *joints_json(const char *take, struct pc_error *err)
{
    json_t *joints = json_array();
    struct pc_skeleton skeleton = {0};
    char *path = pc_format("%s/skeleton.txt", take);
    pc_read_skeleton(pc_take_holds(take, "skeleton.txt") ? path : NULL, &skeleton, err);
    for (int j = 0; j < skeleton.joint_count && !pc_failed(err); j++) {
        const struct pc_joint *own = &skeleton.joints[j];
        json_t *joint = json_pack("{ss si so si sb}", "name", own->name, "parent", own->parent,
                                  "rest", pc_vector_json(own->rest), "side", pc_side_of(own->name),
                                  "isLandmark", own->is_landmark);
        if (json_array_append_new(joints, joint) != 0)
            pc_fail(err, "%s: the name %s is not UTF-8", path, own->name);
    }
    pc_skeleton_free(&skeleton);
    free(path);
    return joints;
}

/* The rows of the frame. Beyond the result's frames they have no positions, but still name the
 * actors. */
static json_t *result_json(const char *path, int frame, struct pc_error *err)
{
    json_t *joints = json_object();
    struct pc_joint_reader reader;
    pc_joint_reader_open(&reader, path, false, PC_ALL_FRAMES, err);
    for (int first = -1; pc_joint_reader_next(&reader, err);) {
        const struct pc_joint_row *row = &reader.row;
        first = first < 0 ? reader.frame : first;
        if (reader.frame > pc_max(frame, first))
            break;
        if (reader.frame == frame)
            json_object_set_new(joints, row->name,
                                json_pack("{so sf}", "point", pc_vector_json(row->position),
                                          "confidence", (double)row->confidence));
        else if (reader.frame == first)
            json_object_set_new(joints, row->name, json_null());
    }
    pc_joint_reader_close(&reader);
    return joints;
}

/* As text, so that the page can mend what pc-joints would refuse. */
static json_t *clicks_json(const char *path, struct pc_error *err)
{
    struct pc_text_file file = {0};
    json_t *text = json_string(path && pc_text_open(&file, path, err) ? file.text : "");
    pc_text_close(&file);
    return text;
}

/* A browser keeps the clicks under this, since two takes may have one name. */
static json_t *identity_json(const char *folder)
{
    return json_sprintf("%016" PRIx64, pc_digest(PC_EMPTY_DIGEST, folder, strlen(folder)));
}

bool pc_write_pick_page(const struct pc_pick_page *page, const char *path, struct pc_error *err)
{
    json_t *data = json_pack("{si sb}", "frame", page->frame, "isStart", page->is_start);
    char *real = realpath(page->title, NULL);
    const char *folder = real ? real : page->title;
    json_object_set_new(data, "name", json_string(basename(folder)));
    json_object_set_new(data, "identity", identity_json(folder));
    json_object_set_new(data, "joints", joints_json(page->take, err));
    json_object_set_new(data, "clicks", clicks_json(page->clicks, err));
    json_object_set_new(data, "hasJoints", json_boolean(pc_take_holds(folder, "joints.txt")));
    json_object_set_new(data, "repairs", json_string(page->repairs));
    json_object_set_new(data, "repair", json_string(page->repair));
    if (page->result)
        json_object_set_new(data, "result", result_json(page->result, page->frame, err));
    json_object_set_new(data, "cameras", cameras_json(page->take, page->cameras, page->frame, err));
    pc_write_web_page(path, (struct pc_web_page){pc_pick_html, pc_pick_style, pc_pick_script}, data,
                      err);
    json_decref(data);
    free(real);
    return !pc_failed(err);
}

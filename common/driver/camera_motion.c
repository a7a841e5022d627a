#include "driver/camera_motion.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "driver/stamps.h"
#include "io/text/text_file.h"

static const char NOTE[] = "moving.txt";

/* The note's first line. The caller frees it. */
static char *circumstances(const struct pc_staged_take *staged, const struct pc_settings *settings)
{
    const char *only = pc_setting(settings, "CAMERAS");
    struct pc_span frames = pc_setting_frames(settings);
    char *video = pc_format("%s/video", staged->folder);
    char *images = pc_format("%s/images", staged->folder);
    uint64_t digest = pc_digest(PC_EMPTY_DIGEST, only ? only : "", only ? strlen(only) : 0);
    digest = pc_digest_tree(pc_digest_tree(digest, video), images);
    PC_FREE(video, images);
    return pc_format("%d-%d %016" PRIx64, frames.first, frames.last, digest);
}

bool pc_note_camera_motion(const struct pc_staged_take *staged, const struct pc_settings *settings,
                           const char *work, const char *message, struct pc_error *err)
{
    char *key = circumstances(staged, settings), *text = pc_format("%s\n%s\n", key, message);
    pc_update_file(work, NOTE, text, err);
    PC_FREE(key, text);
    return !pc_failed(err);
}

void pc_recall_camera_motion(struct pc_staged_take *staged, const struct pc_settings *settings,
                             const char *work)
{
    char *path = pc_format("%s/%s", work, NOTE);
    struct pc_text_file file;
    const char *line =
        pc_text_open(&file, path, &(struct pc_error){0}) ? pc_text_line(&file) : NULL;
    char *key = line ? circumstances(staged, settings) : NULL;
    if (key && strcmp(line, key) == 0 && !pc_setting_is(settings, "MOVING", "off") &&
        (line = pc_text_line(&file))) {
        staged->has_moving_cameras = true;
        pc_warnings_add(&staged->warnings, "%s: %s", staged->folder, line);
    }
    pc_text_close(&file);
    PC_FREE(path, key);
}

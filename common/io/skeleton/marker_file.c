#include "io/skeleton/marker_file.h"

#include <errno.h>
#include <string.h>

bool pc_marker_file_open(struct pc_marker_file *file, const struct pc_marker_format *format,
                         const char *path, struct pc_error *err)
{
    file->format = format;
    file->out = format->is_text ? pc_writer_open_text(path, err) : pc_writer_open(path, err);
    if (file->out && !(file->frames = pc_scratch_file(file->out)))
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot make a temporary file: %s", path,
                   strerror(errno));
    return !pc_failed(err);
}

void pc_marker_file_add(struct pc_marker_file *file, const pc_vec3 *places)
{
    file->format->write_frame(file, places);
    file->frame_count++;
}

static void copy_frames(const struct pc_marker_file *file, struct pc_error *err)
{
    while (ftell(file->frames) % file->format->block_size && fputc(0, file->frames) != EOF)
        continue;
    bool is_whole = !ferror(file->frames) && fseek(file->frames, 0, SEEK_SET) == 0;
    char bytes[1 << 16];
    while (is_whole && !feof(file->frames)) {
        pc_write(file->out, bytes, fread(bytes, 1, sizeof bytes, file->frames));
        is_whole = !ferror(file->frames);
    }
    if (!is_whole)
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot keep its frames in a temporary file: %s",
                   file->out->name, strerror(errno));
}

bool pc_marker_file_finish(struct pc_marker_file *file, struct pc_error *err)
{
    if (file->frames) {
        file->format->write_header(file, err);
        if (!pc_failed(err))
            copy_frames(file, err);
        fclose(file->frames);
    }
    return pc_writer_finish(file->out, err);
}

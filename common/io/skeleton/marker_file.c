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

bool pc_marker_file_finish(struct pc_marker_file *file, struct pc_error *err)
{
    if (file->frames) {
        while (ftell(file->frames) % file->format->block_size && fputc(0, file->frames) != EOF)
            continue;
        file->format->write_header(file, err);
        if (!pc_failed(err))
            pc_write_scratch(file->out, file->frames);
        fclose(file->frames);
    }
    return pc_writer_finish(file->out, err);
}

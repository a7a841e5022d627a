#include "io/image/stream_kind.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/file/folder.h"
#include "io/image/tiff.h"

/* As read() of one byte, but the byte stays in the file, socket or pipe. */
static ssize_t peek_byte(int descriptor, char *byte)
{
    off_t place = lseek(descriptor, 0, SEEK_CUR);
    if (place >= 0)
        return pread(descriptor, byte, 1, place);
    ssize_t count = recv(descriptor, byte, 1, MSG_PEEK);
    int copy[2];
    if (count >= 0 || pipe(copy) != 0)
        return count;
    count = tee(descriptor, copy[1], 1, 0);
    if (count > 0)
        count = read(copy[0], byte, 1);
    close(copy[0]);
    close(copy[1]);
    return count;
}

static bool kind_by_content(int descriptor, const char *name, enum pc_stream_kind *kind,
                            struct pc_error *err)
{
    if (isatty(descriptor))
        return pc_fail_usage(err, "wants meshes or pictures, from a pipe or a path; see --help");
    char first = 0;
    ssize_t count = peek_byte(descriptor, &first);
    if (count <= 0)
        return pc_fail(err, "%s: %s", name, count ? strerror(errno) : "it is empty");
    *kind = first == 'p' ? PC_STREAM_OF_MESHES : PC_STREAM_OF_PICTURES;
    return first == 'p' || first == 'P' ||
           pc_fail(err, "%s: this is neither PLY meshes nor Netpbm pictures", name);
}

bool pc_is_table_stream(const char *path)
{
    char first = 0;
    if (strcmp(path, "-") == 0)
        return !isatty(STDIN_FILENO) && peek_byte(STDIN_FILENO, &first) > 0 &&
               first == 'f'; /* of "frame" */
    if (!pc_is_folder(path))
        return pc_ends_with(path, ".tsv");
    struct pc_listing tables, others;
    pc_list_folder(path, "tsv", &tables, &(struct pc_error){0});
    pc_list_folder(path, "ply obj tif", &others, &(struct pc_error){0});
    bool is_table = tables.count && !others.count;
    pc_listing_free(&tables);
    pc_listing_free(&others);
    return is_table;
}

bool pc_find_stream_kind(const char *path, enum pc_stream_kind *kind, struct pc_error *err)
{
    if (strcmp(path, "-") == 0)
        return kind_by_content(STDIN_FILENO, "standard input", kind, err);
    if (pc_is_folder(path)) {
        struct pc_listing meshes;
        pc_list_folder(path, "ply obj", &meshes, err);
        *kind = meshes.count ? PC_STREAM_OF_MESHES : PC_STREAM_OF_PICTURES;
        pc_listing_free(&meshes);
        return !pc_failed(err);
    }
    *kind = pc_is_tiff_name(path) ? PC_STREAM_OF_PICTURES : PC_STREAM_OF_MESHES;
    if (pc_is_tiff_name(path) || pc_ends_with(path, ".obj") || pc_ends_with(path, ".ply"))
        return true;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return pc_fail(err, "%s: %s", path, strerror(errno));
    /* A named pipe loses its data with its last reader, so that one stays open. */
    bool known = kind_by_content(descriptor, path, kind, err);
    if (lseek(descriptor, 0, SEEK_CUR) >= 0)
        close(descriptor);
    return known;
}

#include "io/clip.h"

#include "base/memory.h"
#include "io/folder.h"
#include "io/tiff.h"
#include "io/video.h"

static const char PICTURE_EXTENSIONS[] = "png jpg jpeg tif tiff bmp pbm pgm ppm";

struct pc_clip {
    char *path;
    enum pc_view_kind kind;
    int next_frame;
    /* One of these three. */
    struct pc_listing pictures;
    struct pc_tiff *tiff;
    struct pc_video *video;
};

bool pc_list_pictures(const char *folder, struct pc_listing *pictures, struct pc_error *err)
{
    return pc_list_folder(folder, PICTURE_EXTENSIONS, pictures, err) &&
           (pictures->count > 0 || pc_fail(err, "%s: there are no pictures in it", folder));
}

struct pc_clip *pc_clip_open(const char *path, enum pc_view_kind kind, int first,
                             struct pc_error *err)
{
    struct pc_clip *clip = PC_NEW(struct pc_clip, 1);
    *clip = (struct pc_clip){.path = pc_format("%s", path), .kind = kind, .next_frame = first};
    if (pc_is_folder(path)) {
        pc_list_pictures(path, &clip->pictures, err);
    } else if (pc_is_tiff_name(path)) {
        if ((clip->tiff = pc_tiff_open(path, err)) && !pc_tiff_skip(clip->tiff, first, err))
            pc_fail_at(err, "%s: before frame %d", path, first);
    } else if (!(clip->video = pc_video_open(path, first, err))) {
        pc_fail_at(err, "%s: frame %d", path, first);
    }
    if (!pc_failed(err))
        return clip;
    pc_clip_close(clip);
    return NULL;
}

void pc_clip_close(struct pc_clip *clip)
{
    if (!clip)
        return;
    pc_listing_free(&clip->pictures);
    pc_tiff_close(clip->tiff);
    pc_video_close(clip->video);
    PC_FREE(clip->path, clip);
}

static bool read_from_folder(struct pc_clip *clip, const struct pc_camera *camera,
                             struct pc_image *image, struct pc_error *err)
{
    if (clip->next_frame >= clip->pictures.count)
        return false;
    int frame = clip->next_frame++;
    if (!image)
        return true;
    struct pc_clip *single = pc_clip_open(clip->pictures.paths[frame], clip->kind, 0, err);
    if (!single)
        return false;
    single->next_frame = frame;
    bool read = pc_clip_read(single, camera, image, err) ||
                pc_fail(err, "%s: frame %d: there is no picture in it", single->path, frame);
    pc_clip_close(single);
    return read;
}

bool pc_clip_read(struct pc_clip *clip, const struct pc_camera *camera, struct pc_image *image,
                  struct pc_error *err)
{
    if (clip->pictures.count)
        return read_from_folder(clip, camera, image, err);
    int frame = clip->next_frame++;
    bool read = clip->video ? pc_video_read(clip->video, image, err)
                : image     ? pc_tiff_read(clip->tiff, image, clip->kind == PC_AS_MASKS, err)
                            : pc_tiff_skip(clip->tiff, 1, err);
    if (!read || (image && !pc_check_view_size(image, camera, err)))
        return pc_fail_at(err, "%s: frame %d", clip->path, frame);
    if (image) {
        pc_convert_view(image, clip->kind);
        pc_image_label(image, frame, camera->name);
    }
    return true;
}

double pc_clip_rate(const struct pc_clip *clip)
{
    return clip->video ? pc_video_rate(clip->video) : 0;
}

bool pc_clip_count(const char *path, int *count, struct pc_error *err)
{
    *count = 0;
    if (pc_is_folder(path)) {
        struct pc_listing pictures;
        pc_list_pictures(path, &pictures, err);
        *count = pictures.count;
        pc_listing_free(&pictures);
    } else if (pc_is_tiff_name(path)) {
        struct pc_tiff *tiff = pc_tiff_open(path, err);
        if (tiff && !pc_tiff_count_pages(tiff, count, err))
            pc_fail_at(err, "%s: frame %d", path, *count);
        pc_tiff_close(tiff);
    } else if (!pc_video_count(path, count, err)) {
        pc_fail_at(err, "%s: frame %d", path, *count);
    }
    return !pc_failed(err);
}

#include "io/video/clip.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "io/image/tiff.h"
#include "io/video/frame_pixels.h"
#include "io/video/timeline.h"
#include "io/video/video.h"

static const char PICTURE_EXTENSIONS[] = "png jpg jpeg tif tiff bmp pbm pgm ppm webp";

struct pc_clip {
    char *path;
    enum pc_read_as kind;
    int next_frame;
    struct pc_frame_cache *cache; /* for a folder's pictures */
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

bool pc_clip_is_video(const char *path)
{
    return !pc_is_folder(path) && !pc_is_tiff_name(path);
}

struct pc_clip *pc_clip_open_cached(const char *path, enum pc_read_as kind, int first,
                                    struct pc_caching caching, struct pc_error *err)
{
    struct pc_clip *clip = PC_NEW(struct pc_clip, 1);
    *clip = (struct pc_clip){
        .path = pc_format("%s", path), .kind = kind, .next_frame = first, .cache = caching.cache};
    if (pc_is_folder(path)) {
        pc_list_pictures(path, &clip->pictures, err);
    } else if (pc_is_tiff_name(path)) {
        if ((clip->tiff = pc_tiff_open(path, err)) && !pc_tiff_skip(clip->tiff, first, err))
            pc_fail_at(err, "%s: before frame %d", path, first);
    } else if (!(clip->video = pc_video_open_cached(path, first, caching, err))) {
        pc_fail_at(err, "%s: frame %d", path, first);
    }
    if (!pc_failed(err))
        return clip;
    pc_clip_close(clip);
    return NULL;
}

struct pc_clip *pc_clip_open(const char *path, enum pc_read_as kind, int first,
                             struct pc_error *err)
{
    return pc_clip_open_cached(path, kind, first, (struct pc_caching){0}, err);
}

void pc_clip_finish_group(struct pc_clip *clip)
{
    if (clip && clip->video)
        pc_video_finish_group(clip->video);
}

bool pc_clip_was_cached(const struct pc_clip *clip)
{
    return clip && clip->video && pc_video_was_cached(clip->video);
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

static void turn_upright(struct pc_image *image, enum pc_turn turn, const struct pc_camera *camera)
{
    int width = image->full_width, height = image->full_height;
    bool swaps = turn & PC_TRANSPOSE;
    if (swaps && !pc_is_even_scaling(height, width, camera->width, camera->height) &&
        pc_is_even_scaling(width, height, camera->width, camera->height))
        return;
    if (image->decoded) {
        image->decoded->turn = turn;
        image->full_width = swaps ? height : width;
        image->full_height = swaps ? width : height;
    } else {
        pc_image_turn(image, turn);
    }
}

static bool fit_camera(struct pc_image *image, const struct pc_camera *camera, struct pc_error *err)
{
    struct pc_window extent = pc_picture_extent(image);
    bool is_whole = image->kind == PC_MASK ||
                    (extent.width == image->full_width && extent.height == image->full_height);
    if ((image->full_width != camera->width || image->full_height != camera->height) && is_whole &&
        pc_is_even_scaling(image->full_width, image->full_height, camera->width, camera->height)) {
        pc_convert_window(image, extent);
        pc_rescale(image, camera->width, camera->height);
    }
    return pc_check_view_size(image, camera, err);
}

static bool read_next(struct pc_clip *clip, const struct pc_camera *camera, bool fits,
                      struct pc_image *image, struct pc_error *err);

static bool read_from_folder(struct pc_clip *clip, const struct pc_camera *camera, bool fits,
                             struct pc_image *image, struct pc_error *err)
{
    if (clip->next_frame >= clip->pictures.count)
        return false;
    int frame = clip->next_frame++;
    if (!image)
        return true;
    struct pc_clip *single =
        pc_clip_open_cached(clip->pictures.paths[frame], clip->kind, 0,
                            (struct pc_caching){clip->cache, PC_NO_FRAMES}, err);
    if (!single)
        return false;
    single->next_frame = frame;
    bool read = read_next(single, camera, fits, image, err) ||
                pc_fail(err, "%s: frame %d: there is no picture in it", single->path, frame);
    pc_clip_close(single);
    return read;
}

static bool read_next(struct pc_clip *clip, const struct pc_camera *camera, bool fits,
                      struct pc_image *image, struct pc_error *err)
{
    if (clip->pictures.count)
        return read_from_folder(clip, camera, fits, image, err);
    int frame = clip->next_frame++;
    enum pc_read_as kind = clip->kind == PC_AS_DECODED ? PC_AS_PICTURES : clip->kind;
    bool read = clip->video ? pc_video_read(clip->video, clip->kind, image, err)
                : image     ? pc_tiff_read(clip->tiff, kind, image, err)
                            : pc_tiff_skip(clip->tiff, 1, err);
    if (read && image) {
        pc_convert_view(image, kind);
        turn_upright(image, clip->video ? pc_video_turn(clip->video) : PC_UNTURNED, camera);
        read = !fits || fit_camera(image, camera, err);
        pc_image_label(image, frame, camera->name);
    }
    return read || pc_fail_at(err, "%s: frame %d", clip->path, frame);
}

bool pc_clip_read(struct pc_clip *clip, const struct pc_camera *camera, struct pc_image *image,
                  struct pc_error *err)
{
    return read_next(clip, camera, true, image, err);
}

bool pc_clip_read_at(struct pc_clip *clip, int frame, const struct pc_camera *camera,
                     struct pc_image *image, struct pc_error *err)
{
    if (clip->video && !pc_video_skip_to(clip->video, clip->next_frame = frame, err))
        return pc_fail_at(err, "%s: before frame %d", clip->path, frame);
    while (clip->next_frame < frame)
        if (!pc_clip_read(clip, camera, NULL, err))
            return false;
    return pc_clip_read(clip, camera, image, err);
}

bool pc_clip_size(const char *path, int *width, int *height, struct pc_error *err)
{
    struct pc_video_header header;
    struct pc_error unknown = {0};
    if (pc_clip_is_video(path) && pc_video_header(path, &header, &unknown) && *width &&
        header.width == *width && header.height == *height)
        return true;
    struct pc_clip *clip = pc_clip_open(path, PC_AS_STORED, 0, err);
    struct pc_camera camera = {.width = *width, .height = *height};
    struct pc_image image = {0};
    if (clip && !read_next(clip, &camera, false, &image, err))
        pc_fail(err, "%s: frame 0: there is no picture in it", path);
    *width = image.full_width;
    *height = image.full_height;
    pc_image_free(&image);
    pc_clip_close(clip);
    return !pc_failed(err);
}

enum pc_turn pc_clip_turn(const char *path)
{
    struct pc_error unreadable = {0}; /* for whoever reads its frames to report */
    struct pc_listing pictures = {0};
    struct pc_video_header header = {0};
    if (pc_is_folder(path) && pc_list_pictures(path, &pictures, &unreadable))
        path = pictures.paths[0];
    if (pc_has_extension(path, "jpg jpeg")) {
        struct pc_video *video = pc_video_open(path, 0, &unreadable);
        if (video && pc_video_read(video, PC_AS_STORED, NULL, &unreadable))
            header.turn = pc_video_turn(video);
        pc_video_close(video);
    } else if (!pictures.count && pc_clip_is_video(path)) {
        pc_video_header(path, &header, &unreadable);
    }
    pc_listing_free(&pictures);
    return header.turn;
}

bool pc_clip_count_cached(const char *path, struct pc_frame_cache *cache, int *count,
                          struct pc_error *err)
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
    } else if (!pc_video_count(path, cache, count, err)) {
        pc_fail_at(err, "%s: frame %d", path, *count);
    }
    return !pc_failed(err);
}

/* pc-synth: render a synthetic performance into a take, with its ground truth. */
#include "apps/synth/take.h"
#include "base/options.h"
#include "image/size.h"

int main(int argc, char **argv)
{
    struct pc_synth_params params = pc_synth_defaults(PC_SCENE_FIGURE);
    const char *output = NULL, *size = "800x600", *give = "video,plates,masks,template";
    const struct pc_option options[] = {
        PC_REQUIRED("output", &output, "FOLDER", "where the take goes"),
        PC_TEXT("give", &give, "LIST",
                "what the take has, from video, images, plates, masks, template, joints, clicks, "
                "coarse, scans and points; or none"),
        PC_FRAMES("frames", &params.frames, "film these frames, and number them from 0"),
        PC_INT("seed", &params.scene.seed, 0, 1e9, "picks the prints, steps, lenses and noise"),
        PC_CHOICE("shape", &params.scene.shape, "figure|sphere|gem|face", "the subject"),
        PC_CHOICE("skin", &params.scene.complexion, "plain|markers|pattern",
                  "what is painted on a face"),
        PC_FLAG("ball", &params.scene.ball, "add a bouncing ball, as a separate piece"),
        PC_FLAG("plain", &params.scene.plain, "the clothes or the sphere have no print"),
        PC_INT("variant", &params.scene.characters.variant, 0, 1e9,
               "picks another build, outfit and way of dancing"),
        PC_FLAG("trousers", &params.scene.characters.trousers, "in place of the skirt"),
        PC_FLAG("partner", &params.scene.characters.partner, "film two actors, anna and ben"),
        PC_FLAG("leave", &params.scene.characters.leaves,
                "the first actor goes out, and comes back"),
        PC_INT("bystanders", &params.scene.characters.bystanders, 0, PC_MAX_BYSTANDERS,
               "people who pass by in the first actor's clothes"),
        PC_FLAG("outdoor", &params.scene.outdoor, "film in a cluttered yard, in the wind"),
        PC_METRES("grass", &params.scene.grass, 0, 1, "the height of grass round the feet"),
        PC_NUMBER("clouds", &params.clouds, 0, 1, "how thick the clouds are that pass the lamp"),
        PC_NUMBER("speed", &params.speed, 0, 10, "play the motion this many times as fast"),
        PC_METRES("edge", &params.scene.edge, 0.004, 0.04, "the meshes' edge length"),
        PC_METRES("relief", &params.scene.relief, 0, 0.15,
                  "the height of the folds or bumps that coarse/ lacks; 0.02 for the figure and 0 "
                  "for the others unless given"),
        PC_METRES("scatter", &params.scene.scatter, 0, 0.15,
                  "a gem's vertices move up to this far along each axis"),
        PC_METRES("slide", &params.slide, 0, 0.2,
                  "coarse/ has slid about this far along the surface by the last frame"),
        PC_METRES("coarse-error", &params.coarse_error, 0, 0.1,
                  "coarse/ is off along the normals by up to this"),
        PC_INT("views", &params.views, 1, 64, "the number of cameras"),
        PC_TEXT("size", &size, "WxH", "their pictures' size"),
        PC_NUMBER("fps", &params.rate, 1, 1000, "frames a second"),
        PC_NUMBER("distortion", &params.distortion, 0, 3, "scales the lenses' distortion and skew"),
        PC_CHOICE("lens", &params.lens, "ordinary|rational|fisheye", "their model"),
        PC_NUMBER("sway", &params.camera_motion.sway, 0, 20,
                  "cameras are held by hand, and sway by about so many degrees"),
        PC_NUMBER("pan", &params.camera_motion.pan, -180, 180,
                  "they turn right by so many degrees a second"),
        PC_NUMBER("walk", &params.camera_motion.walk, -2, 2,
                  "they go right by so many metres a second"),
        PC_NUMBER("bump", &params.camera_motion.bump, 0, 30, "they are knocked by so many degrees"),
        PC_INT("bump-frame", &params.camera_motion.bump_frame, 1, PC_MAX_FRAME,
               "from this frame of the take on"),
        PC_TEXT("moving", &params.camera_motion.cameras, "NAMES", "only these cameras move"),
        PC_NUMBER("noise", &params.sensor.noise, 0, 25, "the sensors' deviation, in levels of 255"),
        PC_NUMBER("gains", &params.sensor.gains, 0, 0.5,
                  "each camera's gain is off by up to this share"),
        PC_NUMBER("drift", &params.sensor.drift, 0, 0.5, "its exposure swings by this share"),
        PC_FLAG("unequal", &params.sensor.unequal,
                "cameras differ in size, lens, tone curve and saturation"),
        PC_FLAG("shadows", &params.shadows, "cast shadows"),
        PC_CHOICE("format", &params.format, "tif|png", "of images/ and plates/"),
        PC_FLAG("mask-shadows", &params.mask_shadows, "masks/ includes the shadow on the floor"),
        PC_TEXT("drop-limb", &params.limbless_cameras, "NAMES",
                "these cameras' masks/ lack the left forearm and hand"),
        PC_LENGTH("scan-noise", &params.scan_noise, "the deviation of scans and points"),
        PC_NUMBER("click-noise", &params.click_noise, 0, 100, "the deviation of clicks, in pixels"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-synth",
                                 .summary = "render a synthetic performance, with its ground truth",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    params = pc_synth_defaults(params.scene.shape);
    if (pc_parse_options(argc, argv, &command, &err) &&
        pc_parse_synth_parts(give, params.gives, &err) &&
        pc_parse_size(size, &params.width, &params.height, &err)) {
        struct pc_progress progress = pc_progress_start(command.name, params.frames);
        pc_synthesise_take(&params, output, &progress, &err);
        pc_progress_finish(&progress);
    }
    return pc_report(command.name, &err);
}

/* Helps tests/motion.bats.
 *
 *     playback BODY                      writes the poses of a wild motion
 *     playback BVH JOINTS UNITS UP RATE  checks assimp's playing of a BVH against a table of joints
 */
#include <assimp/cimport.h>
#include <assimp/scene.h>

#include "check.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"

enum { FRAME_COUNT = 73 };

/* Every DOF sweeps its range. A root somersaults through the poles, or spins twice round. */
static void write_motion(const char *path)
{
    struct pc_error err = {0};
    struct pc_skeleton body;
    struct pc_kinematics kinematics = {0};
    CHECK(pc_read_skeleton(path, &body, &err));
    struct pc_writer *out = pc_writer_open_text("-", &err);
    float *pose = PC_NEW(float, body.dof_count), *ones = PC_NEW(float, body.joint_count);
    for (int j = 0; j < body.joint_count; j++)
        ones[j] = 1;
    pc_write_pose_header(out);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        for (int f = 0; f < body.dof_count; f++) {
            struct pc_dof own = body.dofs[f];
            float wave = sinf(0.07F * frame + 1.7F * f), spin = own.joint ? own.axis.x : own.axis.y;
            pose[f] = isfinite(own.high) ? own.low + (own.high - own.low) * (1 + wave) / 2
                      : own.is_prismatic ? 3 * wave
                                         : spin * pc_radians(10.0F * frame);
        }
        pc_forward_kinematics(&kinematics, &body, pose);
        CHECK(pc_write_pose(out, &body, frame, kinematics.bones, ones, &err));
    }
    CHECK(pc_writer_finish(out, &err));
    PC_FREE(pose, ones);
    pc_kinematics_free(&kinematics);
    pc_skeleton_free(&body);
}

static const struct aiNode *find_node(const struct aiNode *node, const char *name)
{
    const struct aiNode *found = strcmp(node->mName.data, name) ? NULL : node;
    for (unsigned i = 0; !found && i < node->mNumChildren; i++)
        found = find_node(node->mChildren[i], name);
    return found;
}

static struct aiVector3D play(const struct aiAnimation *animation, const struct aiNode *node,
                              int frame)
{
    struct aiVector3D point = {0}, unscaled = {1, 1, 1};
    for (; node; node = node->mParent) {
        struct aiMatrix4x4 matrix = node->mTransformation;
        for (unsigned i = 0; i < animation->mNumChannels; i++) {
            const struct aiNodeAnim *keys = animation->mChannels[i];
            if (!strcmp(keys->mNodeName.data, node->mName.data))
                aiMatrix4FromScalingQuaternionPosition(
                    &matrix, &unscaled, &keys->mRotationKeys[frame].mValue,
                    &keys->mPositionKeys[keys->mNumPositionKeys > 1 ? frame : 0].mValue);
        }
        aiTransformVecByMatrix4(&point, &matrix);
    }
    return point;
}

static void check_playback(char **arguments)
{
    const struct aiScene *scene = aiImportFile(arguments[0], 0);
    CHECK(scene && scene->mNumAnimations == 1);
    const struct aiAnimation *animation = scene->mAnimations[0];
    CHECK_NEAR(animation->mTicksPerSecond, strtod(arguments[4], NULL), 1e-3);
    FILE *table = fopen(arguments[1], "r");
    char line[512], *words[6];
    CHECK(table && fgets(line, sizeof line, table));
    int frame = -1;
    float worst = 0;
    while (fgets(line, sizeof line, table)) {
        CHECK(pc_split_words(line, words, 6) == 6 && pc_parse_int(words[0], &frame));
        CHECK(frame <= animation->mDuration);
        pc_vec3 wanted = {strtof(words[2], NULL), strtof(words[3], NULL), strtof(words[4], NULL)};
        if (!strcmp(arguments[3], "+z"))
            wanted = (pc_vec3){wanted.x, wanted.z, -wanted.y};
        if (!strcmp(arguments[3], "-y"))
            wanted = (pc_vec3){wanted.x, -wanted.y, -wanted.z};
        const struct aiNode *node = find_node(scene->mRootNode, words[1]);
        CHECK(node);
        struct aiVector3D at = play(animation, node, frame);
        pc_vec3 found = pc_scale((pc_vec3){at.x, at.y, at.z}, 1 / strtof(arguments[2], NULL));
        CHECK_NEAR(pc_distance(found, wanted), 0, 1e-4);
        worst = pc_maxf(worst, pc_distance(found, wanted));
    }
    CHECK(frame == animation->mDuration);
    printf("within %.4f mm\n", 1000 * worst);
    fclose(table);
    aiReleaseImport(scene);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2 || argc == 6);
    if (argc == 2)
        write_motion(argv[1]);
    else
        check_playback(argv + 1);
}

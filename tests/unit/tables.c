/* Tables of joints, poses and bindings read alike in every form, and a pipe is read as it comes.
 * Writes in the current folder. */
#include <unistd.h>

#include "base/memory.h"
#include "check.h"
#include "io/skeleton/joint_table.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"

static const char *put(const char *text)
{
    FILE *file = fopen("table.tsv", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
    return "table.tsv";
}

/* Unless there is a `fault`, the text holds joint "l_é" at (0.5, -2, 3) in frames 4 and 5. */
static void check_joints(const char *text, const char *fault)
{
    struct pc_error err = {0};
    struct pc_joint_rows joints = {0};
    struct pc_joint_table *table = pc_joint_table_open(put(text), PC_ALL_FRAMES, &err);
    int frame = 4;
    for (; pc_read_joint_rows(table, &joints, &err); frame++) {
        const struct pc_joint_row *row = pc_find_joint_row(&joints, "l_é");
        CHECK(joints.frame == frame && row && row->confidence == 1);
        CHECK(pc_distance(row->position, (pc_vec3){0.5F, -2, 3}) == 0);
    }
    CHECK(fault ? strstr(err.message, fault) != NULL : !pc_failed(&err) && frame == 6);
    pc_joint_table_close(table);
    free(joints.rows);
}

/* Unless there is a `fault`, vertex 0 follows the neck, and vertex 1 mostly the head. */
static void check_bindings(const struct pc_skeleton *body, const char *text, const char *fault)
{
    struct pc_error err = {0};
    struct pc_binding b[2];
    int count;
    bool is_read = pc_read_bindings(put(text), body, 2, b, &count, &err);
    CHECK(fault ? strstr(err.message, fault) != NULL : is_read && count == 2);
    CHECK(fault || (b[0].rigidity == 0.5F && b[0].joints[0] == 0 && b[0].weights[0] == 1));
    CHECK(fault || (b[1].joints[0] == 1 && b[1].weights[0] == 0.75F && b[1].weights[1] == 0.25F));
}

/* The pipe stays open, so a reader that looked past the pose would wait for ever. */
static void check_pipe(const struct pc_skeleton *body, const char *text)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    CHECK(write(ends[1], text, strlen(text)) == (ssize_t)strlen(text));
    struct pc_error err = {0};
    struct pc_pose_frame pose = {0};
    struct pc_pose_stream *stream = pc_pose_stream_open("-", body, PC_ALL_FRAMES, &err);
    alarm(60);
    CHECK(pc_read_pose(stream, &pose, &err) && pose.frame == 7);
    CHECK(pose.bones[1].position.y == 1.5F && pose.confidences[1] == 0.25F);
    CHECK_NEAR(pc_rodrigues(pose.bones[1].world_from_rest).z, 0.5, 1e-6);
    close(ends[1]);
    CHECK(!pc_read_pose(stream, &pose, &err) && !pc_failed(&err));
    pc_pose_stream_close(stream);
    pc_pose_frame_free(&pose);
}

int main(void)
{
    check_joints("frame\tjoint\tx\ty\tz\n4\tl_é\t0.5\t-2\t3\n5 l_é .5 -2 3", NULL);
    check_joints("\xef\xbb\xbfTake 2\r\nJoint;Frame;note;Z;Y;X\r\n\"l é\";4;;3;-2;0,5\r\n;;;;;\r\n"
                 "l \xe9;5,0;late;3;-2;0,5\r\n",
                 NULL);
    check_joints("frame joint x y z\n4 l_é 0,5 -2 3\nframe joint z y x\n5 l_é 3 -2 0,5\n", NULL);
    check_joints("frame joint x y z\n4 l_é 1,500 -2 3\n", "line 2: x wants a number, not '1,500'");
    check_joints("frame\tjoint\tx\ty\tz\tconfidence\n4\tl_é\t0.5\t-2\t3\n", "line 2: confidence");
    check_joints("frame joint x y z (mm)\n4 l_é 500 -2000 3000\n"
                 "frame joint X[cm] y_mm z (m)\n5 l_é 50 -2000 3\n",
                 NULL);
    check_joints("frame,joint,x,y,z,unit\n4,l_é,500,-2000,3000,mm\n5,l_é,.5,-2,3,m\n", NULL);
    check_joints("frame,joint,x (px),y,z\n4,l_é,1,2,3\n",
                 "x is given in pixels, but must be in metres");
    check_joints("frame,joint,x,y,z,confidence (%)\n4,l_é,1,2,3,50\n",
                 "confidence is given in shares");
    check_joints("frame;joint;x (mm);y;z\n4;l_é;0,5;2.000;3\n", "a point that marks thousands");
    check_joints("Joints in mm\nframe joint x y z\n4 l_é 1 2 3\n", "speaks of millimetres");
    check_joints("# made by hand\nframe joint x y\n", "line 2: the header has no column 'z'");

    struct pc_skeleton body;
    struct pc_error err = {0};
    CHECK(pc_read_skeleton(put("joint neck - 0 0 0 free\njoint head neck 0 1 0\n"
                               "sphere head 0 1 0 1\n"),
                           &body, &err));
    check_bindings(&body, "vertex\trigidity\n0\t0.5\tneck\t1\n1 0 neck 0.25 head 0.75\n", NULL);
    check_bindings(&body,
                   "vertex;rigidity;joint1;weight1;joint2;weight2\n"
                   "0;0,5;neck;1;;\n1;0;neck;0,25;head;0,75\n",
                   NULL);
    check_bindings(&body, "\"vertex\"\t\"rigidity\"\n0 0.5 \"neck\" 1\n1 0 neck .25 head .75",
                   NULL);
    check_bindings(&body, "vertex rigidity\n0 1 neck 1 head\n", "line 2: the weight is ''");
    check_bindings(&body, "0 1 neck 1\n", "line 1: the header has no column 'vertex'");

    check_pipe(&body, "7 neck 0 0 0 1 0 0 0\n7 head 0 1.5 0 0.25 0 0 0.5\n");
    check_pipe(&body, "rz,ry,rx,frame,joint,x,y,z,confidence\n"
                      "0,0,0,7,neck,0,0,0,1\n0.5,0,0,7,head,0,1.5,0,0.25\n");
    pc_skeleton_free(&body);
}

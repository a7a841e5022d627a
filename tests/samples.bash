# One pair of cameras in every format of calibration, and a small file for each other parser.
#
# Both are 640 x 480, with fx 500, fy 510 and the principal point at (320, 240). Where the format has
# them, k1 is -0.1, k2 0.02, p1 0.001 and p2 0.002. Camera a has no rotation, and t = (0, 1, 4).
# Camera b is turned a quarter about y, and has t = (0.5, 1, 4).

K='500 0 320 0 510 240 0 0 1'
LENS='-0.1 0.02 0.001 0.002'
QUARTER=1.5707963267949
declare -gA RODRIGUES=([a]='0 0 0' [b]="0 $QUARTER 0") SHIFT=([a]='0 1 4' [b]='0.5 1 4')
declare -gA ROTATION=([a]='1 0 0 0 1 0 0 0 1' [b]='0 0 1 0 1 0 -1 0 0')
declare -gA PROJECTION=([a]='500 0 320 1280 0 510 240 1470 0 0 1 4' [b]='-320 0 500 1530 -240 510 0 1470 -1 0 0 4')

commas() { echo "[${1// /, }]"; }

# sample_own [LENS]
sample_own() {
    echo name width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz
    for c in a b; do echo "$c 640 480 500 510 320 240 0 ${1:-$LENS} 0 ${RODRIGUES[$c]} ${SHIFT[$c]}"; done
}

sample_colmap_text() {
    printf '%s\n' '# lenses' '3 PINHOLE 8 8 1 1 1 1' "7 OPENCV 640 480 500 510 320.5 240.5 $LENS" > cameras.txt
    printf '%s\n' '2 0.707106781186548 0 0.707106781186548 0 0.5 1 4 7 b.png' '' \
        '1 1 0 0 0 0 1 4 7 images/a.JPG' '1.5 2.5 -1 3 4 1' > images.txt
    echo '1 0 0 0 9 9 9 0.5 1 1' > points3D.txt
}

sample_colmap_binary() {
    perl -e 'print pack "Q< L<2 Q<2 d<8", 1, 7, 4, 640, 480, 500, 510, 320.5, 240.5, -0.1, 0.02, 0.001, 0.002' > cameras.bin
    perl -e 'print pack "Q< (L< d<7 L< Z* Q<)2 d<2 q<", 2, 1, 1, 0, 0, 0, 0, 1, 4, 7, "a.png", 0,
        2, sqrt 0.5, 0, sqrt(0.5), 0, 0.5, 1, 4, 7, "b.png", 1, 1.5, 2.5, -1' > images.bin
    perl -e 'print pack "Q<2 d<3 C3 d< Q< L<2", 1, 1, 0, 0, 0, 9, 9, 9, 0.5, 1, 2, 0' > points3D.bin
}

yaml_matrix() { printf '%s: !!opencv-matrix\n  rows: 1\n  cols: 1\n  dt: d\n  data: %s\n' "$1" "$(commas "$2")"; }
xml_matrix() { echo "<$1 type_id=\"opencv-matrix\"><rows>1</rows><dt>d</dt><data>$2</data></$1>"; }

sample_easymocap() {
    printf '%%YAML:1.0\n---\nnames:\n  - "a"\n  - "b"\n' | tee intri.yml > extri.yml
    echo '  - "ab"' >> intri.yml
    for c in ab a b; do
        yaml_matrix "K_$c" "$K" && yaml_matrix "dist_$c" "$LENS 0." && printf '%s\n' "W_$c: 640" "H_$c: 480"
    done >> intri.yml
    { yaml_matrix R_a "${RODRIGUES[a]}" && yaml_matrix Rot_b "${ROTATION[b]}"; } >> extri.yml
    for c in a b; do yaml_matrix "T_$c" "${SHIFT[$c]}"; done >> extri.yml
}

sample_opencv_xml() {
    for c in a b; do
        mkdir "$c"
        echo "<?xml version=\"1.0\"?><opencv_storage>$(xml_matrix CameraMatrix "$K")
            $(xml_matrix DistortionCoeffs "$LENS 0 0 0 0") $(xml_matrix RotationValues "${RODRIGUES[$c]}")
            $(xml_matrix TranslationValues "${SHIFT[$c]}")</opencv_storage>" > "$c/config.xml"
    done
}

sample_opencv_yaml() {
    mkdir intrinsic extrinsic
    for c in a b; do
        { printf '%%YAML:1.0\nimage_width: 640\nimage_height: 480\n' && yaml_matrix M "$K" &&
            yaml_matrix D "$LENS"; } > "intrinsic/intr_$c.yml"
        { echo '%YAML:1.0' && yaml_matrix R "${ROTATION[$c]}" && yaml_matrix tvec "${SHIFT[$c]}"; } > "extrinsic/extr_$c.yml"
    done
}

toml_camera() {
    printf '%s\n' 'size = [ 640.0, 4_80,]' 'matrix = [ [500, 0, 320], # a row' '  [0, 510, 240], [0, 0, 1,],]' \
        "distortions = $(commas "$LENS")" "rotation = $(commas "$2")" "translation = $(commas "${SHIFT[$1]}")"
}

sample_pose2sim() {
    {
        printf '%s\n' '[a]' 'fisheye = false' && toml_camera a "${RODRIGUES[a]}"
        printf '%s\n' '["cam 1"]' 'name = "\u0062"' && toml_camera b "${RODRIGUES[b]}"
        printf '%s\n' '[metadata]' 'made = 2026-01-02 03:04:05' "board = {size = [5, 7], note = '''x'''}" '[[runs]]' 'a.b = """y"""'
    } > Calib.toml
}

sample_caliscope() {
    {
        printf '%s\n' '[cameras.0]' 'cam_id = 0' 'ignore = true' && toml_camera a "${RODRIGUES[b]}"
        printf '%s\n' '[cameras.1]' 'cam_id = 1' && toml_camera a "${ROTATION[a]}"
        printf '%s\n' '[cameras.2]' 'port = 2' && toml_camera b "${ROTATION[b]}"
        printf '%s\n' '[cameras.3]' 'port = 3' 'size = [1, 1]' 'rotation = "null"' 'translation = "null"'
    } > camera_array.toml
}

sample_panoptic() {
    camera() {
        echo "{\"name\": \"$1\", \"resolution\": [640, 480], \"K\": $(commas "$K"), \"distCoef\": $(commas "$LENS 0"),
            \"R\": $(commas "${ROTATION[$1]}"), \"t\": [[$2], [100], [400]]}"
    }
    echo "{\"cameras\": [$(camera a 0), $(camera b 50)]}" > calibration.json
}

sample_middlebury() {
    printf '%s\n' 2 "a.png $K ${ROTATION[a]} ${SHIFT[a]}" "b.png $K ${ROTATION[b]} ${SHIFT[b]}" > pair_par.txt
}

sample_matrices() {
    echo "<?xml version=\"1.0\"?><camera>${PROJECTION[a]}</camera>" > a.xml
    echo "${PROJECTION[b]}" | awk '{ printf "float P[3][4] = {"; for (i = 1; i <= NF; i++) printf "%ef, ", -2 * $i; print "};" }' > b.Pmat.cal
}

sample_nerf() {
    echo '{"fl_x": 7, "fl_y": 510, "cx": 320.5, "cy": 240.5, "w": 640.0, "h": 480, "k1": -0.1, "k2": 0.02,
        "p1": 0.001, "p2": 0.002, "scale": 3, "frames": [
        {"file_path": "./images/a.png", "fl_x": 500, "sharpness": NaN, "transform_matrix": [[1,0,0,0], [0,-1,0,-1], [0,0,-1,-4], [0,0,0,1]]},
        {"file_path": "b", "fl_x": 500, "transform_matrix": [[0,0,1,4], [0,-1,0,-1], [1,0,0,-0.5]]}]}' > transforms.json
}

# Its chunk is half the size of the world, and a metre lower.
sample_metashape() {
    echo '<document><chunk><sensors><sensor id="4" type="frame"><resolution width="640" height="480"/>
        <calibration class="initial"><f>9</f></calibration>
        <calibration class="adjusted"><f>510</f><b1>-10</b1><cx>0.5</cx><cy>0.5</cy>
        <k1>-0.1</k1><k2>0.02</k2><p1>0.002</p1><p2>0.001</p2></calibration></sensor></sensors>
        <cameras><camera sensor_id="4" label="a"><transform>1 0 0 0 0 1 0 -1 0 0 1 -2 0 0 0 1</transform></camera>
        <group><camera sensor_id="4" label="b.jpg"><transform>0 0 -1 2 0 1 0 -1 1 0 0 -0.25 0 0 0 1</transform></camera>
        <camera sensor_id="4" label="lost"/></group></cameras>
        <transform><rotation>1 0 0 0 1 0 0 0 1</rotation><translation>0 1 0</translation><scale>2</scale></transform>
        </chunk></document>' > cameras.xml
}

sample_mpi() {
    camera() {
        printf '%s\r\n' "name $1" '  sensor 10 10' '  size 640 480' '  animated 0' \
            '  intrinsic 500 0 320 0 0 510 240 0 0 0 1 0 0 0 0 1' "  extrinsic $2 0 0 0 1" '  radial 0'
    }
    {
        printf 'Skeletool Camera Calibration File V1.0\r\n'
        camera a '1 0 0 0 0 1 0 1000 0 0 1 4000' && camera b '0 0 1 500 0 1 0 1000 -1 0 0 4000'
    } > cameras.calibration
}

# The video is a window of the sensor. A marker camera and an idle one stand by.
sample_qualisys() {
    camera() {
        echo "<camera serial='$1' model='$2' active='$3'><fov_video left='10' top='20' right='649' bottom='499'/>
            <transform $(printf "r%s='%s' " 11 "$4" 12 0 13 "$5" 21 0 22 -1 23 0 31 "$5" 32 0 33 "$((-$4))") $6/>
            <intrinsic focalLengthU='32000' focalLengthV='32640' centerPointU='21120' centerPointV='16640' skew='0'
            radialDistortion1='-0.1' radialDistortion2='0.02' tangentalDistortion1='0.001' tangentalDistortion2='0.002'/>
            </camera>"
    }
    echo "<?xml version='1.0' encoding='ASCII'?><calibration><cameras>
        $(camera a 'Miqus Video' 1 1 0 'x="0" y="-1000" z="-4000"') $(camera marker 'Arqus A12' 1 1 0)
        $(camera idle 'Miqus Video' 0 1 0) $(camera b 'Miqus Hybrid' 1 0 1 'x="4000" y="-1000" z="-500"')
        </cameras></calibration>" > Calib.qca.txt
}

sample_vicon() {
    camera() {
        echo "<Camera DEVICEID='$1' $2 PIXEL_ASPECT_RATIO='0.980392156862745' SENSOR_SIZE='640 480' SKEW='0'><KeyFrames>
            <KeyFrame FOCAL_LENGTH='500' PRINCIPAL_POINT='320 240' ORIENTATION='$3' POSITION='$4' $5/></KeyFrames></Camera>"
    }
    echo "<Cameras>$(camera a 'ISDV="1"' '0 0 0 1' '0 -1000 -4000' 'VICON_RADIAL="0 0"') $(camera marker 'ISDV="0"')
        $(camera b 'SYSTEM="DV"' '0 0.707106781186548 0 0.707106781186548' '4000 -1000 -500' \
        'VICON_RADIAL2="Vicon3Parameter 320 240 0 0 0"')</Cameras>" > trial.xcp
}

# pickled 'KEY ROWS C|F NUMBER...'...: a dictionary of arrays, as Python writes it in protocol 3.
pickled() {
    perl -e 'sub text { pack "a L</a", "X", shift }
        print "\x80\x03}q\0(";
        for (@ARGV) {
            ($key, $rows, $order, @numbers) = split;
            print text($key), "cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\0\x85C\1b\x87R(K\1",
                pack("(aC)2", K, $rows, K, @numbers / $rows), "\x86", $seen++ ? "h\1" : "cnumpy\ndtype\n" . text("f8") .
                "\x89\x88\x87Rq\1(K\3" . text("<") . "NNNK\0tb", $order eq F ? "\x88" : "\x89",
                pack("a C/a", C, pack "d<*", @numbers), "tb";
        }
        print "u."' "$@"
}

sample_opencap() {
    mkdir -p a/InputMedia b
    lens=("intrinsicMat 3 C $K" "distortion 1 C $LENS 0" 'imageSize 2 C 480 640')
    pickled "${lens[@]}" "rotation 3 C ${ROTATION[a]}" 'translation 3 C 0 1000 4000' |
        tee a/InputMedia/cameraIntrinsicsExtrinsics_soln1.pickle > a/cameraIntrinsicsExtrinsics.pickle
    pickled "${lens[@]}" 'rotation 3 F 0 0 -1 0 1 0 1 0 0' 'translation 3 C 500 1000 4000' > b/cameraIntrinsicsExtrinsics.pickle
}

# with_lens_key MILLIMETRES: the MOV on stdin, with the key that an iPhone puts in its video track. Its
# `moov` must come last, and have one track.
with_lens_key() {
    perl -0777 -pe 'BEGIN { $value = shift } sub box { pack "N a4 a*", 8 + length $_[1], @_ }
        $meta = box("meta", box("hdlr", "\0" x 8 . "mdta" . "\0" x 14) . box("keys", pack("N2", 0, 2) . box("mdta", "other") .
            box("mdta", "com.apple.quicktime.camera.focal_length.35mm_equivalent")) .
            box("ilst", box(pack("N", 2), box("data", pack("N2", 1, 0) . $value))));
        for $type (qw(moov trak)) {
            $at = rindex($_, $type) - 4;
            $size = unpack "N", substr $_, $at;
            substr($_, $at, 4) = pack "N", $size + length $meta;
        }
        substr($_, $at + $size, 0) = $meta' "$1"
}

# make_samples FORMAT...: a folder for each.
make_samples() {
    for format in "$@"; do mkdir "$format" && (cd "$format" && "sample_$format"); done
}

# small_model: a TensorFlow Lite model that adds a sparse constant to its input. Each word has 32
# bits; >NAME is the distance on to a label, and <NAME that back to a vtable of five or seven fields.
small_model() {
    printf %b "$(awk 'BEGIN { RS = "[ \n]+" } /:$/ { place[$0] = 4 * count; next } NF { word[count++] = $0 }
        END { for (i = 0; i < count; i++) {
            to = place[substr(word[i], 2) ":"] - 4 * i
            value = word[i] ~ /^>/ ? to : word[i] ~ /^</ ? -to : word[i]
            for (byte = 0; byte < 4; byte++) printf "\\x%02x", int(value / 256 ^ byte) % 256 } }' << 'END'
>model 860636756 five: 1572878 524292 1048588 20 seven: 2097170 524292 1048588 1572884 28
model: <five 3 >codes >graphs 0 >buffers codes: 2 >densify >add densify: <five 124 0 0 124 add: <five 0 0 0 0
graphs: 1 >graph graph: <five >tensors >input >output >operators tensors: 4 >plain >sparse >plain >plain
plain: <five >shape 0 0 sparse: <seven >shape 1 1 0 0 0 >sparsity shape: 2 1 2
sparsity: <five 0 0 >axes axes: 2 >axis >axis axis: <seven 1 0 1 >segments 1 >indices
segments: <five >ends ends: 2 0 1 indices: <five >packed operators: 2 >unpack >sum
unpack: <five 0 >packed >unpacked 0 >options sum: <five 1 >terms >output 11 >options options: <five 1
input: 1 0 packed: 1 1 unpacked: 1 2 terms: 2 0 2 output: 1 3
buffers: 2 >none >half none: <five 0 half: <five >one one: 2 15360
END
    )"
}

# make_corpus: corpus/TARGET/ for each target of tests/fuzz/parsers.h. The tools are on PATH.
make_corpus() {
    local formats=(colmap_text colmap_binary easymocap opencv_xml opencv_yaml pose2sim caliscope panoptic middlebury matrices nerf metashape mpi
        qualisys vicon opencap)
    make_samples "${formats[@]}"
    mkdir -p corpus/{tables,board,lists,colmap-text,colmap-binary,json,toml,yaml,xml,rows,ply,obj,pnm,tiff,settings,skeleton,streams,keypoints,paths,faults,csv,tflite,states}
    joined() { for file in "$@"; do cat "$file" && printf '<next>'; done; }
    joined colmap_text/{cameras,images,points3D}.txt > corpus/colmap-text/model
    joined colmap_binary/{cameras,images,points3D}.bin > corpus/colmap-binary/model
    joined easymocap/{intri,extri}.yml > corpus/yaml/easymocap
    joined opencv_yaml/{intrinsic/intr,extrinsic/extr}_b.yml > corpus/yaml/opencv
    mkdir corpus/{pickle,quicktime}
    cp opencap/b/* corpus/pickle
    printf '\0\0\0\20moov\0\0\0\10trak' | with_lens_key 26 > corpus/quicktime/lens
    cp opencv_xml/b/config.xml metashape/* qualisys/* vicon/* corpus/xml
    cp pose2sim/* caliscope/* corpus/toml
    cp panoptic/* nerf/* corpus/json
    cp middlebury/* matrices/* mpi/* corpus/rows
    echo "{\"people\": [{\"pose_keypoints_2d\": [$(seq -s , 54)]}]}" > corpus/json/openpose
    echo "{\"people\": [{\"pose_keypoints_2d\": [$(seq -s , 75)]}]}" > corpus/json/body-25

    sample_own > corpus/tables/calibration
    sample_own '0.1 0 0 0' | sed '1s/$/ k4 model/; 2,$s/$/ 0.1 fisheye/; y/ ./;,/' > corpus/tables/fisheye
    printf 'A title\n"Name",X,Z,Y\n"l hip",1,2,3 # note\n' | iconv -t UTF-16 > corpus/tables/joints
    printf 'name\tcamera\tx\ty\nhead\ta\t1,5\t2\n' > corpus/tables/clicks
    printf '# in cm\nname x (mm) y_ft Z[m] unit\nhead 1 2 3 in\n' > corpus/tables/units
    printf 'a 2\nleft side -1.5\n' > corpus/tables/offsets
    printf 'kind charuco\nsquares 5x4\nsquare 0,04\nmarker 30 mm\ndictionary 4x4_50\nthickness 0\n' > corpus/board/board
    printf 'frame camera column row x y lag use\n0 a 0 0 1 2 0 part\n1 a 3 2 9 9 0.5 alone\n0 a 1 0 5 2 0 part\n' > corpus/board/corners
    printf 'vertex\n0 2 # two\n' > corpus/lists/region
    printf 'rigidity\n0\n0.5\n1\n' > corpus/lists/rigidity
    printf 'vertex rigidity\n0 1 head 1\n1 0 neck 0.5 head 0.5\n2 0 neck 1\n' > corpus/lists/bindings
    printf 'FRAMES=1-5 # some\nCAMERAS="a, b"\nUP=-y\nEXPORT=bvh,preview\nVOXEL=0.01\n' > corpus/settings/some
    printf '%s\n' 'joint hips - 0 0.9 0 free trunk' 'joint l_hip hips 0.1 0.9 0 landmark foot' \
        'turn l_hip 0.6,0.8,0 -120 40 start 1' 'slide l_hip z' 'sphere l_hip 0.1 0.5 0 0.08 1 2 3' 'mirror l_ r_' > corpus/skeleton/legs

    printf '%s\n' 'v 0 0 0 1 0 0' 'v 1 0 0 0 1 0' "v 1 1 0 \\" '0 0 1' 'v 0 1 0 1 1 1' 'vt 0.5 1' 'f 1/1 2/1/1 -2/-1 4//2' > corpus/obj/quad
    cp corpus/obj/quad quad.obj && pc-split --input quad.obj corpus/ply/%d.ply
    printf '%s\n' ply 'format ascii 1.0' 'element vertex 3' 'property '{'double x','short y','uchar z','float s','float t'} \
        'element face 1' 'property list int uint vertex_index' end_header '0 0 0 0 0' '1 0 0 1 0' '0 1 0 0 1' '3 0 1 2' > corpus/ply/ascii
    printf 'P6\n# frame 1 camera a window 1 1 9 9\n2 1\n255\nabcdefP5 1 1 65535\nabP4 3 1\na' > corpus/pnm/three
    ppmmake rgb:10/80/f0 20 3 | pamdepth 65535 | pamtotiff -truecolor > corpus/tiff/deep 2> /dev/null
    tiffcp -t -w 16 -l 16 -c packbits corpus/tiff/deep corpus/tiff/tiled
    pbmmake -gray 20 3 | pamtotiff -g4 > corpus/tiff/fax
    ppmmake red 4 3 | pamtotiff > corpus/tiff/palette 2> /dev/null

    printf 'frame\tjoint\tx\ty\tz\tconfidence\trx\try\trz\n0\troot\t0\t1\t0\t1\t0\t0\t0.5\n' > corpus/streams/poses
    printf 'frame\tjoint\tx\ty\tz\n0\ta\t0\t1\t0\n1\ta\t0\t1\t2\n' > corpus/streams/joints
    printf 'object x y z sigma magnitude red green blue\n0 1 2 3 0.5 1 9 9 9\n' > corpus/streams/medium
    printf 'frame\tcamera\tperson\tlandmark\tx\ty\tconfidence\tcolour\n0\ta\t0\tnose\t1\t2\t0.5\t1020f0\n2\ta\tb\ttail\t3\t4\t1\t000000\n' \
        > corpus/keypoints/two
    printf '%s\n' 'frame camera rx ry rz tx ty tz' '0 a 0 0 0 0 0 1' '2 a 0.1 0 0 0 0.5 1' '2 b 0 0 0 0 0 0' > corpus/paths/poses
    printf '%s\n' 'frame camera feature x y' '0 a 1 5.5 6' '2 a 1 7 8' '2 b 0 1 1' > corpus/paths/features
    printf '%s\n' 'camera first last cause other' 'a 2 4 frozen -' 'b 3 3 copy a' 'a 9 12' > corpus/faults/listed
    printf '%s\n' scorer,n,n,n,n,n,n,n individuals,a,a,a,a,a,b,b bodyparts,nose,nose,nose,LHip,LHip,neck,neck \
        coords,x,y,likelihood,x,y,x,y 0,1,2,0.5,3,4,, 1,nan,nan,1,5,6,7,8 > corpus/csv/deeplabcut
    printf '%s\n' track,frame_idx,instance.score,nose.x,nose.y,nose.score,head.x,head.y,neck.x,neck.y \
        t,3,0.9,1,2,1.1,3,4,, ,0,nan,1,2,,3,4,5,6 > corpus/csv/sleap
    small_model > corpus/tflite/sum
    printf 'perfcap-test 1 4 8\n12345678' > corpus/states/arrays
    printf 'perfcap-refine-state 1\n5 1 2 0.01\n1 2 3 0.5 0.25\n' > corpus/states/refine
}

#!/usr/bin/env bats
# Files for other programs. interop/export.bats opens them in those programs.
load common

setup_file() {
    export TAKE=$BATS_FILE_TMPDIR/take RESULT=$BATS_FILE_TMPDIR/out
    pc-synth --output "$TAKE" --frames 0-5 --views 4 --size 160x120 --edge 0.04 --give video,template,joints
    echo DETECT=off > "$TAKE/settings.txt"
    perfcap outdoor "$TAKE" "$RESULT" EXPORT=default,obj,pc2,trc FPS=30
}

@test "a looser tolerance gives a smaller GLB, and the bytes are the same everywhere" {
    pc-synth --output long --frames 0-59 --views 2 --size 32x24 --edge 0.04 --give masks
    for tolerance in 0.001 0.02; do
        pc-export --input long/truth/mesh --tolerance $tolerance --output $tolerance.glb
    done
    below "$(stat -c %s 0.02.glb)" "0.7 * $(stat -c %s 0.001.glb)"
    pc-export --input long/truth/mesh --tolerance 0.02 --threads 1 --simd off --output plain.glb
    cmp plain.glb 0.02.glb
}

@test "morph targets rebuild any motion, in segments of at most 256" {
    unit morphs
}

# stated NAME FILE: a figure of a GLB's asset.extras.
stated() { grep -ao "\"$1\":[-+.e0-9]*" "$2" | cut -d : -f 2; }

@test "a GLB is quantised only if it is large or that is asked, and states its errors" {
    run -1 grep -aq KHR_mesh_quantization "$RESULT/performance.glb"
    pc-synth --output long --frames 0-59 --views 2 --size 32x24 --edge 0.04 --give masks
    for quantise in on off; do
        pc-export --input long/truth/mesh --tolerance 0.0005 --quantise $quantise --output $quantise.glb
        below "$(stated worstError $quantise.glb)" 0.0005
    done
    below "$(stated rmsError on.glb)" "$(stated worstError on.glb)"
    below "$(stat -c %s on.glb)" "0.7 * $(stat -c %s off.glb)"
    pc-export --input long/truth/mesh --tolerance 0.0005 --quantise on --threads 1 --output plain.glb
    cmp plain.glb on.glb

    mkdir large
    for frame in {0..1199}; do printf -v name large/%06d.ply "$frame" && ln -s ../long/truth/mesh/00000$((frame % 10)).ply "$name"; done
    pc-export --input large --output large.glb
    grep -aqF '"extensionsRequired":["KHR_mesh_quantization"]' large.glb
    below "$(stat -c %s large.glb)" 1e6
}

@test "a GLB that floats cannot bring within its tolerance says so" {
    run -0 pc-export --input "$RESULT/mesh" --poses "$RESULT/work/motion.tsv" --body "$RESULT/work/body/body.txt" \
        --tolerance 1e-9 --output fine.glb
    [[ $output == *"fine.glb: a vertex plays "*" beyond the tolerance of 1e-06 mm" ]]
}

@test "the recipe's OBJ files are its meshes, and find their texture" {
    below "$(figure max --frames 0-5 "$RESULT/mesh" "$RESULT/obj")" 1e-5
    for model in "$RESULT"/obj/000005.obj "$RESULT"/performance.obj; do
        picture=$(sed -n 's/^map_Kd //p' "${model%/*}/$(sed -n 's/^mtllib //p' "$model")")
        [[ ${model%/*}/$picture -ef $RESULT/texture.png && $(head -n 1 "$model") == *" 30 "* ]]
    done
}

@test "TRC has the joints, the rate and the unit" {
    awk -F '\t' 'NR == FNR { if (FNR > 1) y[$1, $2] = $4; rows = FNR - 1; next }
        FNR == 3 { sound = $1 == 30 && $3 == 6 && $4 == rows / 6 && $5 == "m" }
        FNR == 4 { split($0, names) }
        FNR > 6 { for (i = 3; i < NF; i += 3) near += ($(i + 1) - y[$1 - 1, names[i]]) ^ 2 + ($2 - ($1 - 1) / 30) ^ 2 < 1e-9 }
        END { exit !sound || !near || near != rows }' "$RESULT/joints.tsv" "$RESULT/motion.trc"
}

@test "what cannot be exported is refused with the reason" {
    refuses "EXPORT*glb*pc2*fbx" perfcap outdoor "$TAKE" out EXPORT=fbx
    refuses "trc*skeleton" perfcap studio "$TAKE" out EXPORT=trc
    refuses "pc2*mesh" perfcap mocap "$TAKE" out EXPORT=pc2
    refuses "a.fbx: writes .glb" pc-export --input "$RESULT/mesh" --output a.fbx
    refuses "needs --poses" pc-export --input "$RESULT/mesh" --output a.trc
}

@test "a failed export leaves the earlier one whole" {
    mkdir tent
    for frame in 0 1 2; do tetrahedron 1.$frame 132 124 234 314 > tent/00000$frame.obj; done
    for output in tent.glb tent.pc2 'obj/%d.obj'; do pc-export --input tent --output "made/$output"; done
    cp -r made before
    tetrahedron 1 132 124 234 > tent/000002.obj
    for output in tent.glb tent.pc2 'obj/%d.obj'; do
        refuses "frame 2" pc-export --input tent --up +x --output "made/$output"
    done
    diff -r before made
}

@test "a recipe whose export fails keeps the meshes and the other exports" {
    perfcap outdoor "$TAKE" out EXPORT=trc,glb UNTIL=pose
    cp -r out before
    mkdir out/performance.mtl
    run ! perfcap outdoor "$TAKE" out EXPORT=pc2 UNTIL=pose
    for kept in mesh performance.glb motion.trc; do diff -r "before/$kept" "out/$kept"; done
}

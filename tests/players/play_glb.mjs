// Validates a GLB, then plays it with three.js's own loader.
// Usage: node play_glb.mjs FILE.glb [STRIDE]
// Prints a line of facts, then "v FRAME x y z" for each vertex that is shown and "j FRAME name x y z" for each joint.
// A STRIDE such as 0.5 plays between frames too.
import fs from 'fs';
import validator from 'gltf-validator';
import * as THREE from 'three';
import {GLTFLoader} from 'three/examples/jsm/loaders/GLTFLoader.js';

globalThis.self = globalThis;
const bytes = new Uint8Array(fs.readFileSync(process.argv[2])), stride = Number(process.argv[3] ?? 1);
const {issues} = await validator.validateBytes(bytes);
if (issues.numErrors + issues.numWarnings)
  throw new Error(JSON.stringify(issues.messages.slice(0, 5)));

// Node cannot decode pictures. The validator has checked them.
const loader = new GLTFLoader().register(() => ({name: 'blank', loadTexture: async () => new THREE.Texture()}));
const {scene, animations: [clip]} = await loader.parseAsync(bytes.buffer, '');
const meshes = scene.getObjectsByProperty('isMesh', true), [mesh] = meshes;
const times = [...new Set(clip.tracks.flatMap(track => [...track.times]))].sort((a, b) => a - b);
const isShown = node => (node.skeleton?.bones[0] ?? node).matrixWorld.determinant() != 0;
const mixer = new THREE.AnimationMixer(scene), place = new THREE.Vector3();
Object.assign(mixer.clipAction(clip).setLoop(THREE.LoopOnce), {clampWhenFinished: true}).play();

const lines = [`frames ${times.length} seconds ${clip.duration.toFixed(3)} skinned ${!!mesh.isSkinnedMesh} ` +
               `textured ${!!mesh.material.map} shapes ${Math.max(...meshes.map(m => m.morphTargetInfluences?.length ?? 0))}`];
for (let frame = 0; frame <= times.length - 1; frame += stride) {
  mixer.setTime(THREE.MathUtils.lerp(times[Math.floor(frame)], times[Math.ceil(frame)], frame % 1));
  scene.updateMatrixWorld(true);
  for (const shown of meshes.filter(isShown))
    for (let v = 0; v < shown.geometry.attributes.position.count; v++)
      lines.push(`v ${frame} ${shown.getVertexPosition(v, place).applyMatrix4(shown.matrixWorld).toArray().join(' ')}`);
  for (const bone of scene.getObjectsByProperty('isBone', true))
    lines.push(`j ${frame} ${bone.name} ${bone.getWorldPosition(place).toArray().join(' ')}`);
}
console.log(lines.join('\n'));


// The subject: each stage's surface, and the skeleton.
const MATTE = '#c9d3e6', OVERLAY = '#6fd0ff', WIRE = '#d6ecff', UNDER_WIRE = '#2b3550';
const SIDES = {l_: '#32beff', r_: '#ffc428'}, LOW_CONFIDENCE = '#eb1428';

// Vertices at a seam of the texture are drawn twice, but share one place and one normal.
class Surface {
  constructor(stage, index) {
    this.placesAt = shapeReader(stage, index);
    this.vertices = numbersOf(stage.shape.vertices, 1);
    this.indices = new Uint32Array(numbersOf(stage.shape.indices, 1));
    const uvs = Float32Array.from(numbersOf(stage.shape.uvs, 2), step => step / stage.shape.uvSteps);
    const attribute = size => new THREE.BufferAttribute(new Float32Array(size * this.vertices.length), size);
    this.hasUvs = uvs.length > 0;
    this.geometry = new THREE.BufferGeometry();
    this.geometry.setIndex(new THREE.BufferAttribute(this.indices, 1));
    for (const name of ['position', 'normal', 'rest']) this.geometry.setAttribute(name, attribute(3));
    this.geometry.setAttribute('uv', this.hasUvs ? new THREE.BufferAttribute(uvs, 2) : attribute(2));
    this.pose(keyframesAround(data.first));
    this.geometry.attributes.rest.copyArray(this.geometry.attributes.position.array);
  }

  pose({before, after, share}) {
    const {vertices, indices} = this, from = this.placesAt(before), to = this.placesAt(after);
    const p = share ? from.map((value, i) => value + share * (to[i] - value)) : from;
    const sums = new Float32Array(p.length), {position, normal} = this.geometry.attributes;
    for (let t = 0; t < indices.length; t += 3) {
      const a = 3 * vertices[indices[t]], b = 3 * vertices[indices[t + 1]], c = 3 * vertices[indices[t + 2]];
      for (let x = 0; x < 3; x++) {
        const y = (x + 1) % 3, z = (x + 2) % 3;
        const area = (p[b + y] - p[a + y]) * (p[c + z] - p[a + z]) - (p[b + z] - p[a + z]) * (p[c + y] - p[a + y]);
        sums[a + x] += area; sums[b + x] += area; sums[c + x] += area;
      }
    }
    vertices.forEach((v, i) => {
      const length = Math.hypot(sums[3 * v], sums[3 * v + 1], sums[3 * v + 2]) || 1;
      for (let x = 0; x < 3; x++) {
        position.array[3 * i + x] = p[3 * v + x];
        normal.array[3 * i + x] = sums[3 * v + x] / length;
      }
    });
    position.needsUpdate = normal.needsUpdate = true;
  }
}

class Subject extends THREE.Group {
  constructor() {
    super();
    this.surfaces = data.stages.map((stage, index) => new Surface(stage, index));
    this.skin = new THREE.Mesh(undefined, material(MATTE, {polygonOffset: true, polygonOffsetFactor: 1}));
    this.wires = new THREE.Mesh(undefined, material(WIRE, {wireframe: true}));
    this.wires.material.uniforms.look.value = LOOKS.glowing;
    this.bones = new THREE.Group();
    this.add(this.skin, this.wires, this.bones);
    this.first = this.boxAt(data.keyframes[0]);
    this.size = Math.max(...this.first.getSize(new THREE.Vector3()).toArray(), 1e-3);
    this.skin.material.uniforms.squareSize.value = this.size / 28;

    const ball = new THREE.SphereBufferGeometry(this.size / 85, 14, 10);
    const rod = new THREE.CylinderBufferGeometry(this.size / 150, this.size / 150, 1, 10).rotateX(Math.PI / 2);
    this.limbs = data.joints.map(({name}) => {
      const colour = SIDES[name.slice(name.lastIndexOf(':') + 1).slice(0, 2)] ?? '#f5f5f5';
      const paint = material(colour, {depthTest: !this.surfaces.length, side: THREE.FrontSide});
      paint.uniforms.look.value = LOOKS.glowing;
      const limb = {colour, paint, ball: new THREE.Mesh(ball, paint), rod: new THREE.Mesh(rod, paint)};
      limb.ball.renderOrder = 2;
      limb.rod.renderOrder = 1;
      this.bones.add(limb.ball, limb.rod);
      return limb;
    });
    this.traverse(part => { part.frustumCulled = false; });
  }

  boxAt(keyframe) {
    const box = new THREE.Box3(), surface = this.surfaces.at(-1);
    return surface ? box.setFromArray(surface.placesAt(keyframe)) : box.setFromPoints(jointsAt(keyframe));
  }

  paintWith(picture) {
    const texture = this.skin.material.uniforms.picture.value = new THREE.CanvasTexture(picture);
    texture.generateMipmaps = texture.flipY = false;  // smaller copies would bleed across the seams
    texture.minFilter = THREE.LinearFilter;
  }

  // `state` has the stage, the look, and whether the skeleton shows.
  pose(frame, state, tint = MATTE) {
    const between = keyframesAround(frame), surface = this.surfaces[state.stage];
    this.skin.visible = Boolean(surface);
    this.wires.visible = this.skin.visible && state.look === 'wireframe';
    if (surface) {
      surface.pose(between);
      this.skin.geometry = this.wires.geometry = surface.geometry;
      this.skin.material.uniforms.look.value = LOOKS[state.look];
      this.skin.material.uniforms.tint.value.set(this.wires.visible ? UNDER_WIRE : tint);
    }
    const later = jointsAt(between.after), confidences = floatsOf(between.before.confidences);
    this.joints = jointsAt(between.before).map((place, j) => place.lerp(later[j], between.share));
    this.bones.visible = state.skeleton;
    this.limbs.forEach(({colour, paint, ball, rod}, j) => {
      const place = this.joints[j], parent = this.joints[data.joints[j].parent] ?? place;
      paint.uniforms.tint.value.set(confidences[j] < 0.35 ? LOW_CONFIDENCE : colour);
      ball.position.copy(place);
      rod.position.lerpVectors(parent, place, 0.5);
      rod.scale.z = Math.max(place.distanceTo(parent), 1e-6);
      rod.lookAt(place);
    });
  }

  // Dots and lines, for a browser without WebGL. `project` takes a point to the canvas.
  drawDots(context, project) {
    const places = this.skin.visible ? this.skin.geometry.attributes.position : {count: 0};
    context.fillStyle = context.strokeStyle = MATTE;
    for (let i = 0; i < places.count; i++)
      context.fillRect(...project(new THREE.Vector3().fromBufferAttribute(places, i)), 1, 1);
    context.beginPath();
    data.joints.forEach(({parent}, j) => {
      context.moveTo(...project(this.joints[j].clone()));
      context.lineTo(...project((this.joints[parent] ?? this.joints[j]).clone()));
    });
    if (this.bones.visible) context.stroke();
  }
}

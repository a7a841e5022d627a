
// The view that the user turns: the subject on a floor, with the cameras round it.
class Player {
  constructor(canvas, subject, redraw) {
    Object.assign(this, {canvas, subject, renderer: rendererFor(canvas), scene: new THREE.Scene()});
    this.camera = new THREE.PerspectiveCamera(30, 1, subject.size / 50, subject.size * 200);
    this.frustums = this.makeFrustums();
    this.props = new THREE.Group().add(this.makeFloor(), this.frustums);
    this.scene.add(subject, this.props);
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    Object.assign(this.controls, {enableKeys: false, screenSpacePanning: true});
    this.controls.addEventListener('change', redraw);
    new ResizeObserver(redraw).observe(canvas);
    this.followed = subject.first.getCenter(new THREE.Vector3());
    this.reset();
  }

  // From the side of the first camera or, if they all stand on one side, from their middle.
  reset(showsCameras) {
    const directions = data.cameras.map(({centre}) => placeOf(centre).sub(this.followed));
    const mean = directions.reduce((sum, direction) => sum.addScaledVector(direction.clone().normalize(), 1 / directions.length), new THREE.Vector3());
    const direction = (mean.clone().setY(0).length() > 0.7 ? mean : directions[0] ?? new THREE.Vector3(0, 0, 1)).clone().setY(0);
    const narrowness = Math.max(1, this.canvas.clientHeight / this.canvas.clientWidth * (showsCameras ? 1.4 : 0.8));
    const reach = Math.max(this.subject.size * 2.5, ...(showsCameras ? directions.map(to => 3.6 * to.length()) : []));
    direction.normalize().setY(showsCameras ? 0.5 : 0.15).setLength(reach * narrowness);
    this.controls.target.copy(this.followed);
    this.camera.position.copy(this.followed).add(direction);
    this.controls.update();
  }

  // Orbits by two angles, and multiplies the distance.
  turn(across, down, factor) {
    const {position} = this.camera, {target} = this.controls;
    const orbit = new THREE.Spherical().setFromVector3(position.sub(target));
    orbit.set(orbit.radius * factor, Math.min(Math.max(orbit.phi + down, 0.01), Math.PI - 0.01), orbit.theta + across);
    position.setFromSpherical(orbit).add(target);
    this.controls.update();
  }

  makeFloor() {
    const step = 10 ** Math.round(Math.log10(this.subject.size / 2)) / 2, lines = 2 * Math.ceil(2 * this.subject.size / step);
    const floor = new THREE.GridHelper(lines * step, lines, '#8790a6', '#8790a6');
    Object.assign(floor.material, {transparent: true, opacity: 0.18});
    floor.position.y = this.subject.first.min.y - (data.stages.length ? 0 : this.subject.size / 50);
    return floor;
  }

  makeFrustums() {
    const frustums = new THREE.Group(), paint = new THREE.LineBasicMaterial({color: '#8fb0ff'});
    for (const camera of data.cameras) {
      const [fx, fy, cx, cy] = camera.matrix, depth = placeOf(camera.centre).length() / 9;
      const corners = [[0, 0], [camera.width, 0], [camera.width, camera.height], [0, camera.height]]
        .map(([x, y]) => new THREE.Vector3((x - cx) / fx, (y - cy) / fy, 1).multiplyScalar(depth));
      const ends = corners.flatMap((corner, i) => [new THREE.Vector3(), corner, corner, corners[(i + 1) % 4]]);
      const frustum = new THREE.LineSegments(new THREE.BufferGeometry().setFromPoints(ends), paint).add(labelOf(camera.name));
      frustum.applyMatrix(worldFromCamera(camera));
      frustums.add(frustum);
    }
    return frustums;
  }

  // The view moves with a subject that walks, but not with one that sways.
  follow(frame) {
    const middle = this.subject.boxAt(keyframesAround(frame).before).getCenter(new THREE.Vector3());
    const step = middle.sub(this.followed).setY(0);
    step.setLength(Math.max(step.length() - this.subject.size / 5, 0));
    for (const point of [this.followed, this.controls.target, this.camera.position]) point.add(step);
  }

  draw(frame, state) {
    const {canvas, camera, subject} = this, density = Math.min(devicePixelRatio, 2);
    const width = Math.round(canvas.clientWidth * density), height = Math.round(canvas.clientHeight * density);
    subject.pose(frame, state);
    if (!state.cameras) this.follow(frame);
    this.frustums.visible = state.cameras;
    camera.aspect = width / height;
    camera.updateProjectionMatrix();
    if (this.renderer) {
      if (canvas.width !== width || canvas.height !== height) this.renderer.setSize(width, height, false);
      this.renderer.render(this.scene, camera);
    } else {
      Object.assign(canvas, {width, height});
      camera.updateMatrixWorld();
      subject.drawDots(canvas.getContext('2d'), point => [(point.project(camera).x + 1) * width / 2, (1 - point.y) * height / 2]);
    }
  }
}

function labelOf(name) {
  const canvas = element('canvas', {width: 256, height: 64}), context = canvas.getContext('2d');
  Object.assign(context, {font: '36px system-ui, sans-serif', fillStyle: '#e8eaf0', textAlign: 'center'});
  context.fillText(name, 128, 40, 256);
  const label = new THREE.Sprite(new THREE.SpriteMaterial({map: new THREE.CanvasTexture(canvas), sizeAttenuation: false}));
  label.scale.set(0.08, 0.02, 1);
  label.center.y = -0.2;
  return label;
}


// One material for every look. It can also project through a calibrated lens: see
// perfcap-conventions(7).
const lensUniforms = {
  isThroughLens: {value: false}, cameraFromWorld: {value: new THREE.Matrix4()},
  pinhole: {value: [1, 1, 0, 0, 0]}, lens: {value: new Array(8).fill(0)}, isFisheye: {value: false},
  rayLimit: {value: 1}, square: {value: new THREE.Vector3()}, depths: {value: new THREE.Vector2()},
};

const VERTEX_SHADER = `
  uniform bool isThroughLens, isFisheye;
  uniform mat4 cameraFromWorld;
  uniform float pinhole[5], lens[8], rayLimit;
  uniform vec3 square;
  uniform vec2 depths;
  attribute vec3 rest;
  varying vec3 viewNormal, viewPlace, restPlace;
  varying vec2 texel;

  vec2 pixelOf(vec2 ray) {
    float r2 = min(dot(ray, ray), rayLimit), r = max(sqrt(r2), 1e-6), a = atan(r), a2 = a * a;
    float radial = isFisheye
      ? a / r * (1. + a2 * (lens[0] + a2 * (lens[1] + a2 * (lens[4] + a2 * lens[5]))))
      : (1. + r2 * (lens[0] + r2 * (lens[1] + r2 * lens[4]))) / (1. + r2 * (lens[5] + r2 * (lens[6] + r2 * lens[7])));
    vec2 bent = ray * radial + 2. * dot(ray, vec2(lens[3], lens[2])) * ray + r2 * vec2(lens[3], lens[2]);
    return vec2(pinhole[0] * bent.x + pinhole[4] * bent.y + pinhole[2], pinhole[1] * bent.y + pinhole[3]);
  }

  void main() {
    restPlace = rest;
    texel = uv;
    viewNormal = normalMatrix * normal;
    viewPlace = (modelViewMatrix * vec4(position, 1.)).xyz;
    gl_Position = projectionMatrix * vec4(viewPlace, 1.);
    if (isThroughLens) {
      vec3 local = (cameraFromWorld * modelMatrix * vec4(position, 1.)).xyz;
      vec2 at = (pixelOf(local.xy / max(local.z, depths.x)) + .5 - square.xy) / square.z * 2. - 1.;
      float depth = (local.z * (depths.y + depths.x) - 2. * depths.y * depths.x) / (depths.y - depths.x);
      gl_Position = vec4(vec2(at.x, -at.y) * local.z, depth, local.z);
    }
  }`;

const LOOKS = {shaded: 0, textured: 1, checker: 2, glowing: 3, wireframe: 0};

const FRAGMENT_SHADER = `
  uniform int look;
  uniform vec3 tint;
  uniform float squareSize;
  uniform sampler2D picture;
  varying vec3 viewNormal, viewPlace, restPlace;
  varying vec2 texel;

  void main() {
    vec3 eye = normalize(-viewPlace), n = normalize(viewNormal) * (gl_FrontFacing ? 1. : -1.);
    vec3 key = normalize(vec3(-.5, .65, .6)), cell = floor(restPlace / squareSize + .37);
    float light = .2 + .08 * n.y + .68 * max(dot(n, key), 0.) + .2 * max(dot(n, normalize(vec3(.8, -.1, .5))), 0.);
    if (look == 3) light = .6 + .4 * abs(dot(n, eye));
    float specular = .12 * pow(max(dot(n, normalize(key + eye)), 0.), 30.);
    vec3 colour = look == 2 && mod(cell.x + cell.y + cell.z, 2.) > .5 ? vec3(.95, .42, .2) : tint;
    vec3 painted = texture2D(picture, vec2(texel.x, 1. - texel.y)).rgb;
    gl_FragColor = vec4(look == 1 ? painted : colour * light + specular, 1.);
  }`;

function material(tint, options = {}) {
  const own = {look: {value: 0}, tint: {value: new THREE.Color(tint)}, squareSize: {value: 1}, picture: {value: null}};
  return new THREE.ShaderMaterial({
    uniforms: {...lensUniforms, ...own}, vertexShader: VERTEX_SHADER, fragmentShader: FRAGMENT_SHADER,
    side: THREE.DoubleSide, ...options,
  });
}

// A calibrated camera's axes, x right, y down and z ahead, in our world.
function worldFromCamera(camera) {
  const axes = camera.rotation.map(row => new THREE.Vector3(...row).applyMatrix3(upright));
  return new THREE.Matrix4().makeBasis(...axes).setPosition(placeOf(camera.centre));
}

// Until the next call, all is drawn through that camera, in a square of its picture. Gives a view for
// the lighting.
function lookThrough(camera, square, size) {
  const pose = worldFromCamera(camera), view = new THREE.PerspectiveCamera();
  lensUniforms.cameraFromWorld.value.getInverse(pose);
  lensUniforms.pinhole.value = camera.matrix;
  lensUniforms.lens.value = camera.lens;
  lensUniforms.isFisheye.value = camera.fisheye;
  lensUniforms.rayLimit.value = camera.rayLimit;
  lensUniforms.square.value.set(...square);
  lensUniforms.depths.value.set(size / 20, size * 200);
  view.applyMatrix(pose.multiply(new THREE.Matrix4().makeRotationX(Math.PI)));
  return view;
}

// Null where the browser has no WebGL. Asking first keeps three.js from calling that an error.
function rendererFor(canvas) {
  const settings = {alpha: true, antialias: true, preserveDrawingBuffer: true};
  const context = canvas.getContext('webgl', settings);
  return context && new THREE.WebGLRenderer({canvas, context, ...settings});
}

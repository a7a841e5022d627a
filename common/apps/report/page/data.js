
// What pc-report wrote. Everything is brought into a world with y up and its origin at the subject.
const data = JSON.parse(document.getElementById('data').textContent);
const frameCount = data.last - data.first + 1;
const allWarnings = [...data.doubts, ...data.warnings];

function bytesOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

const floatsOf = base64 => new Float32Array(bytesOf(base64).buffer);
const pictureOf = base64 => createImageBitmap(new Blob([bytesOf(base64)], {type: 'image/jpeg'}));

// The zigzag varints of mesh_codec.c. Each is added to the one `stride` before it, unless that is 0.
function numbersOf(base64, stride) {
  const bytes = bytesOf(base64), numbers = new Int32Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length; count++) {
    let bits = 0, shift = 0;
    do { bits |= (bytes[at] & 127) << shift; shift += 7; } while (bytes[at++] > 127);
    numbers[count] = (bits >>> 1 ^ -(bits & 1)) + (stride && count >= stride ? numbers[count - stride] : 0);
  }
  return numbers.subarray(0, count);
}

const upright = new THREE.Matrix3().set(...data.upright.flat());
const placeOf = point => new THREE.Vector3(...point).sub(new THREE.Vector3(...data.origin)).applyMatrix3(upright);

// A stage's vertices at a keyframe. The last few are cached, for interpolation.
function shapeReader(stage, index) {
  const parents = numbersOf(stage.shape.parents, 1), cache = new Map();
  const m = upright.elements.map(element => element * stage.shape.quantum);
  return keyframe => {
    if (cache.has(keyframe)) return cache.get(keyframe);
    const cells = numbersOf(keyframe.shapes[index], 0), places = new Float32Array(cells.length);
    for (let i = 0; i < cells.length; i += 3) {
      const parent = 3 * parents[i / 3];
      for (let axis = 0; parent >= 0 && axis < 3; axis++) cells[i + axis] += cells[parent + axis];
      for (let axis = 0; axis < 3; axis++)
        places[i + axis] = m[axis] * cells[i] + m[axis + 3] * cells[i + 1] + m[axis + 6] * cells[i + 2];
    }
    if (cache.size > 3) cache.delete(cache.keys().next().value);
    return cache.set(keyframe, places).get(keyframe);
  };
}

function jointsAt(keyframe) {
  const numbers = floatsOf(keyframe.joints);
  return data.joints.map((_, j) => placeOf(numbers.subarray(3 * j, 3 * j + 3)));
}

// The keyframes on either side of a frame, and the share of the way between them.
function keyframesAround(frame) {
  const next = data.keyframes.findIndex(keyframe => keyframe.frame > frame);
  const before = data.keyframes[next < 0 ? data.keyframes.length - 1 : Math.max(next - 1, 0)];
  const after = next < 0 || before.frame === frame ? before : data.keyframes[next];
  return {before, after, share: after === before ? 0 : (frame - before.frame) / (after.frame - before.frame)};
}

function nearest(items, distance) {
  return items.reduce((best, item) => distance(item) < distance(best) ? item : best);
}

// Text goes in only as text, so no name can become markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const byId = id => document.getElementById(id);

// Cameras as in perfcap-conventions(7). What is saved is pixels, which pc-joints triangulates anew.

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const addScaled = (a, b, factor) => a.map((value, i) => value + factor * b[i]);
const distance = (a, b) => Math.hypot(...addScaled(a, b, -1));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const extentOf = values => Math.max(...values) - Math.min(...values);

// The first pixel's centre is (0, 0), half a pixel in from the picture's corner.
const intoPicture = ([x, y], {width, height}) =>
  [clamp(x, -0.5, width - 0.5), clamp(y, -0.5, height - 0.5)];
const isInPicture = (pixel, camera) => distance(pixel, intoPicture(pixel, camera)) === 0;

function distort(camera, [x, y]) {
  const [k1, k2, p1, p2, k3, k4, k5, k6] = camera.lens, r2 = x * x + y * y;
  const series = (terms, at) => 1 + terms.reduceRight((sum, term) => at * (term + sum), 0);
  const r = Math.sqrt(r2), angle = Math.atan(r);
  const radial = camera.fisheye ? (r ? angle / r : 1) * series([k1, k2, k3, k4], angle * angle)
                                : series([k1, k2, k3], r2) / series([k4, k5, k6], r2);
  return [x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
          y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)];
}

// Null behind the camera, and where the lens model folds back.
function project(camera, point) {
  const [x, y, z] = camera.rotation.map(row => dot(row, addScaled(point, camera.centre, -1)));
  if (z <= 0 || (x * x + y * y) / (z * z) > camera.rayLimit) return null;
  const [fx, fy, cx, cy, skew] = camera.matrix, [u, v] = distort(camera, [x / z, y / z]);
  return [fx * u + skew * v + cx, fy * v + cy];
}

function sees(camera, point) {
  const pixel = project(camera, point);
  return pixel !== null && isInPicture(pixel, camera);
}

function rayThrough(camera, pixel) {
  const UNDISTORTION_STEPS = 200;
  const [fx, fy, cx, cy, skew] = camera.matrix, v = (pixel[1] - cy) / fy;
  const seen = [(pixel[0] - cx - skew * v) / fx, v];
  let ray = seen;
  for (let step = 0; step < UNDISTORTION_STEPS; step++)
    ray = addScaled(ray, addScaled(seen, distort(camera, ray), -1), 1);
  const [right, down, ahead] = camera.rotation;
  const direction = addScaled(addScaled(ahead, right, ray[0]), down, ray[1]);
  return {origin: camera.centre, direction: direction.map(d => d / Math.hypot(...direction))};
}

const nearestOnRay = ({origin, direction}, point) =>
  addScaled(origin, direction, dot(addScaled(point, origin, -1), direction));

// The middle of the shortest link between two rays; null if they are parallel or part.
function closestMidpoint(a, b) {
  const baseline = addScaled(b.origin, a.origin, -1), cosine = dot(a.direction, b.direction);
  const onA = dot(baseline, a.direction), onB = dot(baseline, b.direction);
  const s = (onA - cosine * onB) / (1 - cosine * cosine), t = s * cosine - onB;
  if (!(s > 0 && t > 0 && Number.isFinite(s))) return null;
  const near = addScaled(a.origin, a.direction, s), far = addScaled(b.origin, b.direction, t);
  return near.map((value, i) => (value + far[i]) / 2);
}

// The point that most observations ({camera, pixel, tolerance}) agree on, and the cameras that do not.
function triangulate(observations) {
  const rays = observations.map(({camera, pixel}) => rayThrough(camera, pixel));
  let best = {cost: Infinity, point: null, wrong: rays.length > 1 ? observations : []};
  rays.forEach((ray, i) => rays.slice(0, i).forEach(other => {
    const point = closestMidpoint(ray, other);
    if (!point) return;
    const errors = observations.map(({camera, pixel, tolerance}) =>
      distance(project(camera, point) ?? [Infinity, 0], pixel) / tolerance);
    const cost = errors.reduce((sum, error) => sum + Math.min(error * error, 1), 0);
    const wrong = observations.filter((_, s) => errors[s] >= 1);
    if (cost < best.cost && observations.length - wrong.length >= 2) best = {cost, point, wrong};
  }));
  return {point: best.point, wrong: best.wrong.map(({camera}) => camera)};
}

// A ray as another camera sees it: a curve, since the lens bends it.
function epipolarCurve(ray, camera) {
  const SAMPLES = 400, baseline = distance(ray.origin, camera.centre);
  return Array.from({length: SAMPLES}, (_, i) => baseline * Math.tan(Math.PI / 2 * i / SAMPLES))
    .map(depth => project(camera, addScaled(ray.origin, ray.direction, depth)))
    .filter(pixel => pixel && Math.hypot(...pixel) < 4 * (camera.width + camera.height));
}


// What the user has clicked, its history, and clicks.txt.

const take = JSON.parse(document.getElementById('data').textContent);
const landmarks = take.joints.filter(joint => joint.isLandmark);

// Each actor is {name, clicks}, and a click {joint, camera, pixel}, by their names. Clicks of
// joints or cameras that this page does not show are kept, and saved again.
let actors = [{name: '', clicks: []}];
const past = [], future = [];

function remember() {
  past.push(JSON.stringify(actors));
  future.length = 0;
}

function restore(from, to) {
  if (!from.length) return;
  to.push(JSON.stringify(actors));
  actors = JSON.parse(from.pop());
}

const findClick = (actor, joint, camera) =>
  actor.clicks.find(click => click.joint === joint.name && click.camera === camera.name);

// A null pixel removes the click.
function setClick(actor, joint, camera, pixel) {
  const old = findClick(actor, joint, camera);
  actor.clicks = actor.clicks.filter(click => click !== old);
  if (pixel) actor.clicks.push({joint: joint.name, camera: camera.name, pixel});
}

// In pixels, as pc-joints has it; but while clicks are few, the subject is taken to be no smaller
// than a third of the picture.
function toleranceIn(actor, camera) {
  const TOLERANCE = 0.04;
  const pixels = actor.clicks.filter(click => click.camera === camera.name).map(c => c.pixel);
  const diagonal = Math.hypot(...[0, 1].map(axis => extentOf(pixels.map(pixel => pixel[axis]))));
  return TOLERANCE * Math.max(diagonal, pixels.length < landmarks.length ? camera.height / 3 : 75);
}

const extentOf = values => Math.max(...values) - Math.min(...values);

function locate(actor, joint) {
  const observations = take.cameras.filter(camera => findClick(actor, joint, camera)).map(camera => (
    {camera, pixel: findClick(actor, joint, camera).pixel, tolerance: toleranceIn(actor, camera)}));
  return {observations, ...triangulate(observations)};
}

function clicksText() {
  const rows = actors.flatMap(({name, clicks}) => clicks.map(({joint, camera, pixel}) =>
    `${name ? name + ':' : ''}${joint} ${camera} ${pixel.map(p => p.toFixed(2)).join(' ')}\n`));
  return `# The pixels of frame ${take.frame}\nname camera x y\n${rows.join('')}`;
}

// Gives the actors, or throws an error that names the line.
function parseClicks(text) {
  const found = new Map();
  text.split(/\r\n|\r|\n/).forEach((line, index) => {
    const [name, camera, x, y, more = '#'] = line.trim().split(/[ \t]+/);
    if (!name || name.startsWith('#') || `${x} ${y}`.toLowerCase() === 'x y') return;
    const pixel = [Number(x), Number(y)];
    if (!pixel.every(Number.isFinite) || !more.startsWith('#'))
      throw new Error(`line ${index + 1} is not “name camera x y”`);
    const colon = landmarks.some(joint => joint.name === name) ? -1 : name.indexOf(':');
    const owner = name.slice(0, Math.max(colon, 0));
    if (!found.has(owner)) found.set(owner, {name: owner, clicks: []});
    setClick(found.get(owner), {name: name.slice(colon + 1)}, {name: camera}, pixel);
  });
  if (!found.size) throw new Error('there are no clicks in it');
  return [...found.values()];
}

function freshName() {
  let number = 1;
  while (actors.some(actor => actor.name === `actor${number}`)) number++;
  return `actor${number}`;
}


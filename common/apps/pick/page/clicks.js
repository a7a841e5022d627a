// What the user has clicked, where that puts each joint, and the history of both.

const take = JSON.parse(document.getElementById('data').textContent);
const landmarks = take.joints.filter(joint => joint.isLandmark);
const result = new Map(Object.entries(take.result ?? {})); // by name: {point, confidence}, or null
const SURE = 0.5; // the confidence from which a result vouches for a joint

const fullName = (owner, joint) => owner ? `${owner}:${joint}` : joint;

function splitName(name) {
  const colon = take.joints.some(joint => joint.name === name) ? -1 : name.indexOf(':');
  return {owner: name.slice(0, Math.max(colon, 0)), joint: name.slice(colon + 1)};
}

const resultOwners = [...new Set([...result.keys()].map(name => splitName(name).owner))];

let isStart = take.isStart; // the clicks are for tracking to start from, and not a repair

// Each actor is {name, clicks}, with a `formerName` once renamed. A click is {joint, camera, pixel},
// by their names. Clicks of joints or cameras that this page does not show are kept, and saved again.
let actors = withResultActors([]);
const chosen = {actor: 0, joint: 0, camera: 0};
const current = () => ({actor: actors[chosen.actor], joint: landmarks[chosen.joint],
                        camera: take.cameras[chosen.camera]});

const isStranger = name => result.size > 0 && !resultOwners.includes(name);

// The result's actors in its order, and at least one. A start may name others in their place.
function withResultActors(given) {
  if (isStart && given.some(actor => isStranger(actor.name))) return given;
  const names = new Set([...resultOwners, ...given.map(actor => actor.name)]);
  return (names.size ? [...names] : ['']).map(name =>
    given.find(actor => actor.name === name) ?? {name, clicks: []});
}

function renameActor(actor, name) {
  actor.formerName ??= actor.name;
  actor.name = name;
}

function freshName() {
  let number = 1;
  while (actors.some(actor => actor.name === `actor${number}`)) number++;
  return `actor${number}`;
}

const findClick = (actor, joint, camera) =>
  actor.clicks.find(click => click.joint === joint.name && click.camera === camera.name);

// A null pixel removes the click.
function setClick(actor, joint, camera, pixel) {
  const old = findClick(actor, joint, camera);
  actor.clicks = actor.clicks.filter(click => click !== old);
  if (pixel) actor.clicks.push({joint: joint.name, camera: camera.name, pixel});
}

const trackedJoint = (actor, joint) =>
  result.get(fullName(actor.formerName ?? actor.name, joint.name));

// In pixels, as pc-joints has it.
function toleranceIn(actor, camera) {
  const TOLERANCE = 0.04, FEW_CLICKS = 7, LEAST_PIXELS = 3;
  const pixels = actor.clicks.filter(click => click.camera === camera.name).map(c => c.pixel);
  const diagonal = Math.hypot(...[0, 1].map(axis => extentOf(pixels.map(pixel => pixel[axis]))));
  const size = Math.max(diagonal, pixels.length > FEW_CLICKS ? 0 : camera.height / 3);
  return Math.max(TOLERANCE * size, LEAST_PIXELS);
}

// Gives {observations, tracked, point, wrong}. Two clicks fix the point. With fewer it is the
// result's, moved by the shortest way onto the ray of a single one.
function locate(actor, joint) {
  const observations = take.cameras.filter(camera => findClick(actor, joint, camera)).map(camera => (
    {camera, pixel: findClick(actor, joint, camera).pixel, tolerance: toleranceIn(actor, camera)}));
  const tracked = trackedJoint(actor, joint), [only] = observations;
  if (!tracked || observations.length > 1)
    return {observations, tracked, ...triangulate(observations)};
  const point = only ? nearestOnRay(rayThrough(only.camera, only.pixel), tracked.point) : tracked.point;
  return {observations, tracked, point, wrong: []};
}

const isDoubtful = ({observations, tracked}) => !observations.length && tracked?.confidence < SURE;

// Where a camera shows the joint: at its click, or else where the result has it, as corrected.
function markOf({observations, tracked, point}, camera) {
  return observations.find(observation => observation.camera === camera)?.pixel ??
    (tracked ? project(camera, point ?? tracked.point) : null);
}

// A step holds the actors on its far side, the choice that it changed, and its kind.
const past = [], future = [];
let isEdited = false;

function remember(kind) {
  isEdited = true;
  past.push({actors: structuredClone(actors), chosen: {...chosen}, kind});
  future.length = 0;
}

function restore(from, to) {
  const step = from.pop();
  isEdited = true;
  to.push({...step, actors});
  actors = step.actors;
  Object.assign(chosen, step.chosen);
  return step;
}

// The browser keeps the clicks over a reload, with the take's file that they began from.
const STORAGE_KEY = `perfcap pick ${take.identity} ${take.frame}`;
let isStored = true;

function store() {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({base: take.clicks, actors, chosen, isStart}));
    isStored = true;
  } catch {
    isStored = false;
  }
}

function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY));
  } catch {
    return null;
  }
}


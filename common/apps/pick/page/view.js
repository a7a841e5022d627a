// The part of each camera's picture that the stage shows. A place is in the stage's pixels.

const byId = id => document.getElementById(id);
const stage = byId('stage');
const views = new Map(); // for each camera that has been zoomed or panned: {scale, origin}

const stageSize = () => [stage.clientWidth, stage.clientHeight];
const stageMiddle = () => stageSize().map(side => side / 2);

function wholeView({width, height}) {
  const scale = Math.min(stage.clientWidth / width, stage.clientHeight / height);
  return {scale, origin: addScaled(stageMiddle(), [width, height], -scale / 2)};
}

// Round the result's actors, with room for a limb that is somewhere else; but no wider than the picture.
function openingView(camera) {
  const MARGIN = 1.6, whole = wholeView(camera);
  const pixels = [...result.values()].filter(joint => joint?.confidence > 0 && sees(camera, joint.point))
    .map(({point}) => project(camera, point));
  if (pixels.length < landmarks.length) return whole;
  const axes = [0, 1].map(axis => pixels.map(pixel => pixel[axis]));
  const scale = Math.min(...stageSize()) / (MARGIN * Math.max(...axes.map(extentOf)));
  const middle = axes.map(values => Math.min(...values) + extentOf(values) / 2);
  return scale > whole.scale ? {scale, origin: addScaled(stageMiddle(), middle, -scale)} : whole;
}

const currentView = () => views.get(current().camera) ?? openingView(current().camera);

function toStage(pixel) {
  const {scale, origin} = currentView();
  return pixel.map((p, axis) => origin[axis] + scale * (p + 0.5));
}

function toPixel(place) {
  const {scale, origin} = currentView();
  return place.map((p, axis) => (p - origin[axis]) / scale - 0.5);
}

// Zooms by a factor, and brings what was at one place to another.
function moveView(from, to, factor = 1) {
  const MOST_SCALE = 40, {camera} = current(), {scale, origin} = currentView();
  const next = clamp(scale * factor, wholeView(camera).scale / 2, MOST_SCALE);
  views.set(camera, {scale: next, origin: addScaled(to, addScaled(origin, from, -1), next / scale)});
}

// The chosen joint's pixel in this camera, as far as anything tells; or null.
function expectedPixel() {
  const {actor, joint, camera} = current(), estimate = locate(actor, joint);
  const pixel = markOf(estimate, camera) ?? (estimate.point && project(camera, estimate.point));
  return pixel && intoPicture(pixel, camera);
}

// Pans to the chosen joint, if that is out of sight.
function revealJoint() {
  const pixel = expectedPixel(), place = pixel && toStage(pixel);
  if (place && place.some((p, axis) => p < 0 || p > stageSize()[axis])) moveView(place, stageMiddle());
}


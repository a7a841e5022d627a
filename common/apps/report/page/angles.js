
// Joint angles, in tenths of a degree. A limb's plot has the right side and then the left.
const asDegrees = value => value === null ? '–' : `${Math.round(value / 10)}°`;

function angleScale(curves) {
  const STEP = 100, known = curves.flat().filter(value => value !== null);
  const low = STEP * Math.floor(known.length ? Math.min(...known) / STEP : 0);
  const high = STEP * Math.ceil(Math.max(...known, low + STEP) / STEP);
  const hasSides = curves.length === 2;
  return {
    frames: data.angles.frames, low, high, labels: [high, low].map(asDegrees), colours: hasSides ? [SIDES.r_, SIDES.l_] : [null],
    words: (right, left) => hasSides ? `L ${asDegrees(left)} R ${asDegrees(right)}` : asDegrees(right),
  };
}

function writeAngles() {
  byId('angles').hidden = !data.angles;
  if (!data.angles) return;
  const {actors, cutoff} = data.angles;
  let shown;
  const show = actor => {
    shown = actor;
    if (!actor.drawn) {
      actor.drawn = actor.plots.map(({name, isInferred, curves}) =>
        new Plot(name.replace(/_r$/, '') + (isInferred ? ' (partly inferred)' : ''), curves, angleScale(curves), [], goTo));
      plots.push(...actor.drawn);
    }
    byId('angle-plots').replaceChildren(...actor.drawn.map(plot => plot.figure));
  };
  show(actors[0]);
  byId('actors').hidden = actors.length < 2;
  for (const actor of actors.length > 1 ? actors : []) {
    const root = data.joints[actor.root].name;
    addButton('actors', root.slice(0, Math.max(root.lastIndexOf(':'), 0)) || 'actor', () => shown === actor, () => show(actor));
  }
  byId('angle-key').textContent = `The Rajagopal model's, ${cutoff ? `filtered at ${Number(cutoff.toFixed(2))} Hz` : 'not filtered'}. `
    + 'Left is blue and right yellow. A gap is where the pictures do not bear the joints out.';
}

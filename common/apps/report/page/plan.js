
// The stage from above: the cameras, how many of them see each place, and the actors' paths.
class Plan {
  constructor(parent, goTo) {
    const {corner: [left, , top], cell, columns, rows} = data.plan;
    this.place = (x, z) => [(x - left) / cell, (z - top) / cell];
    this.svg = drawing('svg', {viewBox: `0 0 ${columns} ${rows}`, role: 'img', 'aria-label': 'Plan of the stage'});
    this.floor = drawing('g', {class: 'floor'});
    this.dots = data.keyframes[0].actors.map(() => drawing('circle', {r: 1.1}));
    this.svg.append(this.floor, this.makePaths(), ...data.cameras.map((camera, c) => this.makeCamera(camera, c)),
                    this.makeScale(), ...this.dots);
    this.svg.onclick = event => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
      const away = actor => actor ? Math.hypot(this.place(...actor)[0] - at.x, this.place(...actor)[1] - at.y) : Infinity;
      goTo(nearest(data.keyframes, ({actors}) => Math.min(...actors.map(away))).frame);
    };
    parent.append(this.svg);
  }

  // It takes two cameras to place anything, so fewer are grey.
  static colourOf(count) {
    const share = (count - 2) / Math.max(data.cameras.length - 2, 1);
    return ['#0e1014', '#22252d'][count] ?? `hsl(${225 - 55 * share} ${38 + 14 * share}% ${27 + 13 * share}%)`;
  }

  // `layer` is 'floor' or 'whole'. Each run of equal cells in a row is one rectangle.
  paint(layer) {
    const {columns} = data.plan, counts = bytesOf(data.plan[layer]), outlines = [];
    for (let start = 0, end; start < counts.length; start = end) {
      for (end = start + 1; end % columns && counts[end] === counts[start];) end++;
      (outlines[counts[start]] ??= []).push(`M${start % columns} ${Math.floor(start / columns)}h${end - start}v1h${start - end}z`);
    }
    this.layer = layer;
    this.floor.replaceChildren(...outlines.flatMap((runs, count) =>
      titled(drawing('path', {d: runs.join(''), fill: Plan.colourOf(count)}), counted(count, 'camera'))));
  }

  makePaths() {
    const steps = {seen: [], unseen: []}, group = drawing('g', {});
    data.keyframes.forEach(({actors}, k) => actors.forEach((actor, a) => {
      const before = data.keyframes[k - 1]?.actors[a] ?? actor;
      if (actor) steps[actor[2] < 2 ? 'unseen' : 'seen'].push(`M${this.place(...before)}L${this.place(...actor)}`);
    }));
    group.append(...Object.entries(steps).map(([kind, lines]) => drawing('path', {class: kind, d: lines.join('')})));
    return group;
  }

  // A triangle as wide as its view, with the name behind it.
  makeCamera(camera, c) {
    const centre = placeOf(camera.centre), [x, y] = this.place(centre.x, centre.z), group = drawing('g', {class: 'camera'});
    const ahead = new THREE.Vector3(...camera.rotation[2]).applyMatrix3(upright), heading = Math.atan2(ahead.z, ahead.x);
    const half = Math.atan(camera.width / 2 / camera.matrix[0]), size = data.cameras.length > 12 ? 3 : 5;
    const towards = (angle, length) => [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    const label = drawing('text', {x: towards(heading, -2)[0], y: y + (heading > 0 ? -2.2 : 4.4)});
    label.textContent = camera.name;
    group.append(drawing('polyline', {points: data.plan.paths[c].map(at => this.place(...at)).join(' ')}),
                 drawing('polygon', {points: [[x, y], towards(heading - half, size), towards(heading + half, size)].join(' ')}), label);
    return titled(group, `${camera.name}, ${(centre.y - data.plan.corner[1]).toFixed(2)} m above the floor`);
  }

  makeScale() {
    const {cell, columns, rows} = data.plan, metres = 10 ** Math.floor(Math.log10(cell * columns / 3));
    const group = drawing('g', {class: 'scale'}), label = drawing('text', {x: 3, y: rows - 4.5});
    label.textContent = `${Number(metres.toPrecision(1))} m`;
    group.append(drawing('path', {d: `M3 ${rows - 3}h${metres / cell}`}), label);
    return group;
  }

  show(frame) {
    keyframesAround(frame).before.actors.forEach((actor, a) => {
      const [cx, cy] = actor ? this.place(...actor) : [-9, -9];
      for (const [name, value] of Object.entries({cx, cy})) this.dots[a].setAttribute(name, value);
    });
  }
}

// Gives a shape words to show under the pointer.
function titled(shape, words) {
  shape.appendChild(drawing('title', {})).textContent = words;
  return shape;
}

// How well the actors' paths are covered, in a sentence.
function coverageWords() {
  const samples = data.keyframes.flatMap(({frame, actors}) => actors.filter(Boolean).map(([, , count]) => ({frame, count})));
  const least = nearest(samples, ({count}) => count), most = nearest(samples, ({count}) => -count);
  const poor = samples.filter(({count}) => count < 2).length;
  const range = least.count === most.count ? counted(most.count, 'camera') : `${least.count} to ${most.count} cameras`;
  return `The paths are in view of ${range}.` + (poor
    ? ` For ${Math.ceil(100 * poor / samples.length)}% of the time it is fewer than two, in orange, as at frame ${least.frame}.` : '');
}

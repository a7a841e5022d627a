
// A curve against frame. Values are thousandths, or null where there is none.
function drawing(tag, attributes) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const asShare = value => value === null ? '–' : (value / 1000).toFixed(3);

// A scale has the frames that were measured, the two ends of its axis with their labels, and the words for a value.
// This one runs from a round figure under all of the curves, so that plots on it can be compared.
function shareScale(curves) {
  const least = curves.flat().reduce((low, value) => Math.min(low, value ?? low), 950);
  const low = Math.max(Math.floor((least - 10) / 50) * 50, 0);
  return {frames: data.fit.frames, low, high: 1000, labels: ['1.00', (low / 1000).toFixed(2)], words: asShare};
}

// From none to a multiple of the limit, which is drawn as a line.
function crumplingScale({values, limit}) {
  const high = limit * Math.max(Math.ceil(Math.max(...values) / limit), 2);
  return {frames: data.crumpling.frames, low: 0, high, limit, labels: [`${high / 1000}%`, '0'], words: value => `${(value / 1000).toFixed(2)}%`};
}

// A finger that comes down may be about to scroll, so it counts only once it taps or moves sideways.
function scrubs(part, pick) {
  const SIDEWAYS = 10;
  let start, isScrubbing;
  part.onclick = ({clientX}) => {
    const box = part.getBoundingClientRect();
    pick((clientX - box.left) / box.width);
  };
  part.onpointermove = event => {
    if (!start || !event.buttons) return;
    isScrubbing ||= Math.abs(event.clientX - start.clientX) > Math.max(SIDEWAYS, 2 * Math.abs(event.clientY - start.clientY));
    if (isScrubbing) part.onclick(event);
  };
  part.onpointerdown = event => {
    start = event;
    isScrubbing = event.pointerType === 'mouse';
    part.onpointermove(event);
  };
  part.onpointerleave = () => { start = null; };
}

// If the scale has colours, `values` holds a curve for each.
class Plot {
  constructor(title, values, scale, spans, goTo) {
    const {frames, low, high, limit} = scale, width = Math.max(frameCount - 1, 1);
    const heightOf = value => (100 * (high - value) / (high - low)).toFixed(1);
    const svg = drawing('svg', {viewBox: `${data.first} -4 ${width} 108`, preserveAspectRatio: 'none', role: 'img', 'aria-label': `${title}, by frame`});
    const curve = (own, colour) => drawing('path', {style: colour ? `stroke: ${colour}` : '', d: own.map((value, i) => value === null ? ''
      : `${(own[i - 1] ?? null) === null ? 'M' : 'L'}${frames[i]} ${heightOf(value)}h0`).join('')});
    const curves = scale.colours ? values : [values];
    if (low < 0 && high > 0) svg.append(drawing('path', {class: 'zero', d: `M${data.first} ${heightOf(0)}h${width}`}));
    this.cursor = drawing('line', {y1: -4, y2: 104});
    svg.append(...spans.map(([first, last]) => drawing('rect', {x: first - 0.5, y: -4, width: last - first + 1, height: 108})),
               ...curves.map((own, i) => curve(own, scale.colours?.[i])), this.cursor);
    if (limit) svg.append(drawing('path', {class: 'limit', d: `M${data.first} ${heightOf(limit)}h${width}`}));
    scrubs(svg, share => goTo(Math.round(data.first + width * share)));
    const ends = (className, ...texts) => element('div', {className}, ...texts.map(text => element('span', {}, text)));
    Object.assign(this, {curves, scale});
    this.reading = element('output');
    this.figure = element('figure', {}, element('figcaption', {}, element('span', {}, title), this.reading),
      element('div', {className: 'plot'}, ends('values', ...scale.labels), svg, ends('frames', data.first, data.last)));
  }

  show(frame) {
    const stride = this.scale.frames[1] - data.first || 1;
    for (const end of ['x1', 'x2']) this.cursor.setAttribute(end, frame);
    const index = Math.min(Math.round((frame - data.first) / stride), this.scale.frames.length - 1);
    this.reading.value = this.scale.words(...this.curves.map(values => values[index]));
  }
}

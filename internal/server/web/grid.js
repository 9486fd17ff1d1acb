// A labelled grid under the map, so that there is something to steer by where nothing is drawn.

import {colour} from './map.js';

const leastGap = 110; // pixels between lines

// stepFor returns the least of 1, 2 and 5 times a power of ten that is at least so long.
function stepFor(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return [1, 2, 5, 10].map(n => n * power).find(step => step >= length);
}

function multiples(from, to, step) {
  const first = Math.ceil(from / step), count = Math.min(Math.floor(to / step) - first + 1, 100);
  return Array.from({length: Math.max(count, 0) || 0}, (_, i) => +((first + i) * step).toPrecision(12));
}

export class Grid {
  #map;
  #canvas = Object.assign(document.createElement('canvas'), {id: 'grid', hidden: true});

  constructor(map) {
    this.#map = map;
    map.getContainer().prepend(this.#canvas);
    map.on('move zoom resize', () => this.#draw());
  }

  show(on) {
    this.#canvas.hidden = !on;
    this.#draw();
  }

  #draw() {
    if (this.#canvas.hidden) return;
    const map = this.#map, view = map.getBounds(), {x: width, y: height} = map.getSize();
    const pen = Object.assign(this.#canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio}).getContext('2d');
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = '11px system-ui, sans-serif';
    const line = (value, box, labelAt) => {
      pen.fillStyle = colour('rule');
      pen.fillRect(...box);
      pen.fillStyle = colour('soft');
      pen.fillText(value, ...labelAt);
    };
    for (const x of multiples(view.getWest(), view.getEast(), stepFor((view.getEast() - view.getWest()) / width * leastGap))) {
      const at = map.latLngToContainerPoint([view.getSouth(), x]).x;
      line(x, [at, 0, 1, height], [at + 4, height - 22]);
    }
    for (const y of multiples(view.getSouth(), view.getNorth(), stepFor((view.getNorth() - view.getSouth()) / height * leastGap))) {
      const at = map.latLngToContainerPoint([y, view.getWest()]).y;
      line(y, [0, at, width, 1], [4, at - 4]);
    }
  }
}

// The Explain tab: the path of one query down the interval tree.

import {pointQuery, requestJSON} from './api.js';
import {byId, bytes, count, el} from './dom.js';
import {colour, latLng} from './map.js';

const mostMarks = 8;
const structures = ['left', 'right', 'multislab'];

// levelsOf groups the steps: one level for each node or leaf, with the visits made there.
function levelsOf(steps, x) {
  const levels = [];
  for (const step of steps) {
    if (['recent', 'node', 'leaf'].includes(step.part)) {
      const edges = [step.min_x ?? -Infinity, ...step.walls, step.max_x ?? Infinity];
      const taken = edges.slice(1).map((right, i) => edges[i] <= x && x <= right); // on a wall, two are
      levels.push({...step, edges, taken, visits: []});
    }
    levels.at(-1).visits.push(step);
  }
  return levels.filter(level => level.part !== 'recent' || level.tested > 0);
}

// outlineOf returns a cell's ring. Its chains may run on past its sides.
function outlineOf({floor, ceiling, min_x, max_x}) {
  const at = ([ax, ay], [bx, by], x) => [x, ay + (by - ay) * (x - ax) / (bx - ax)];
  const cut = chain => chain.flatMap((b, i) => {
    const a = chain[i - 1];
    const crossings = [min_x, max_x].filter(x => a && a[0] < x && x < b[0]).map(x => at(a, b, x));
    return min_x <= b[0] && b[0] <= max_x ? [...crossings, b] : crossings;
  });
  return [...cut(floor), ...cut(ceiling).reverse()];
}

const sum = (steps, key) => steps.reduce((total, step) => total + step[key], 0);

function marks(kind, n, label) {
  if (n > mostMarks) return [el('i', {className: `mark ${kind}`, role: 'img', ariaLabel: label}), `×${count(n)}`];
  return Array.from({length: n}, () => el('i', {className: `mark ${kind}`, role: 'img', ariaLabel: label}));
}

function visit(name, steps) {
  const matches = steps.flatMap(step => step.cells).filter(cell => cell.match).length;
  return el('span', {className: steps.length ? 'visit' : 'visit skipped', title: steps.length ? `${bytes(sum(steps, 'bytes'))} read` : 'Empty, or ruled out by its bounds'},
    el('b', {className: name}, name), ' ',
    ...marks('block', sum(steps, 'blocks'), 'block read'),
    ...marks('match', matches, 'cell that holds the point'),
    ...marks('miss', sum(steps, 'tested') - matches, 'cell that misses'));
}

function describe(level) {
  const of = part => level.visits.filter(step => step.part === part);
  const title = (name, note) => el('span', {className: 'title'}, el('b', {}, name), el('span', {}, note));
  const visits = (...all) => el('span', {className: 'visits'}, ...all);
  if (level.part === 'recent') return [title('Recent changes', 'not yet in the tree'), visits(visit('log', level.visits))];
  if (level.part === 'leaf') return [title('Leaf', 'cells that touch no wall'), visits(visit('cells', level.visits))];
  const slab = level.taken.indexOf(true) + 1, onWall = level.taken[slab];
  return [
    title(level.depth ? `Level ${level.depth}` : 'Root', onWall ? 'x is on a wall, so the path ends' : `x is in slab ${slab} of ${level.taken.length}`),
    el('span', {className: 'slabs'}, ...level.taken.map(taken => el('i', {className: taken ? 'taken' : ''}))),
    visits(visit('node + buffer', of('node')), ...structures.map(part => visit(part, of(part))), ...of('upright').length ? [visit('on the wall', of('upright'))] : []),
  ];
}

export class Explain {
  #view;
  #point;
  #levels = [];
  #chosen; // the level that the map is fitted to
  layer = L.layerGroup();

  constructor(view) {
    this.#view = view;
    view.leaflet.on('moveend', () => this.#draw());
  }

  async ask(point, signal) {
    const {steps} = await requestJSON(`v1/explain?${pointQuery(point)}`, {signal});
    [this.#point, this.#levels, this.#chosen] = [point, levelsOf(steps, point[0]), null];
    const total = (value, label) => el('span', {}, el('b', {}, value), label);
    const counted = (key, one, many) => total(count(sum(steps, key)), sum(steps, key) === 1 ? one : many);
    const key = (kind, label) => [el('i', {className: `mark ${kind}`}), label];
    byId('trace').replaceChildren(
      el('div', {className: 'totals'}, counted('blocks', 'block', 'blocks'), total(bytes(sum(steps, 'bytes')), 'read if cold'), counted('tested', 'cell tested', 'cells tested')),
      el('h2', {}, 'The path: choose a step to see it'),
      ...this.#levels.map(level => el('button', {className: 'level', ariaPressed: 'false', onclick: event => this.#choose(level, event.currentTarget)}, ...describe(level))),
      el('p', {className: 'legend'}, ...key('block', 'block read'), ...key('match', 'cell holds the point'), ...key('miss', 'misses')));
    this.#draw();
  }

  #choose(level, button) {
    for (const other of document.querySelectorAll('.level')) other.ariaPressed = String(other === button);
    this.#chosen = level;
    const [x0, , x1] = this.#view.bounds, y = this.#point[1];
    const [left, right] = [Math.max(level.edges[0], x0), Math.min(level.edges.at(-1), x1)];
    const corners = level.part === 'node' ? [] : level.cells.flatMap(outlineOf);
    if (corners.length) {
      const box = L.bounds(corners).pad(1);
      this.#view.show([box.min.x, box.min.y, box.max.x, box.max.y]);
    } else if (level.depth === 0 || left >= right) {
      this.#view.showAll();
    } else {
      this.#view.show([left, y, right, y]);
    }
    this.#draw();
  }

  // #draw runs after each move, since slabs have no top or bottom and the outermost no side.
  #draw() {
    this.layer.clearLayers();
    const [bottom, top] = this.#view.reach, view = this.#view.leaflet.getBounds().pad(2);
    const inView = x => Math.min(Math.max(x, view.getWest()), view.getEast());
    const add = (shape, points, style) => shape(points.map(latLng), {interactive: false, ...style}).addTo(this.layer);
    const band = (left, right, style) => add(L.rectangle, [[inView(left), bottom], [inView(right), top]], {stroke: false, ...style});
    const slab = colour('slab');
    for (const {edges, taken, walls, depth} of this.#levels.filter(level => level.part === 'node')) {
      const chosen = this.#chosen?.part === 'node' && this.#chosen.depth === depth;
      const [left, right] = [edges[taken.indexOf(true)], edges[taken.lastIndexOf(true) + 1]];
      // What each level rules out fades a little more.
      band(-Infinity, left, {fillColor: '#fff', fillOpacity: 0.16});
      band(right, Infinity, {fillColor: '#fff', fillOpacity: 0.16});
      band(left, right, {fillColor: slab, fillOpacity: chosen ? 0.14 : 0.045});
      for (const x of walls.filter(x => x === inView(x))) {
        add(L.polyline, [[x, bottom], [x, top]], {color: slab, weight: chosen ? 2.5 : Math.max(2.2 - 0.5 * depth, 1), opacity: chosen ? 1 : 0.85});
      }
    }
    for (const cell of this.#levels.flatMap(level => level.visits).flatMap(step => step.cells)) {
      add(L.polygon, outlineOf(cell), {color: colour(cell.match ? 'match' : 'miss'), weight: 2, fillOpacity: 0.3, dashArray: cell.match ? null : '5 4'});
    }
  }
}

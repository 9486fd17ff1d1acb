// Sketches: a fence on its way to being saved. Each takes the points that are picked on the map, draws
// itself, and says what to send.

import {featurePath} from './api.js';
import {byId, plural} from './dom.js';
import {colour, latLng} from './map.js';

const metresInADegree = 111320;

const style = () => ({color: colour('slab'), weight: 2, interactive: false});

const outline = points => L.polygon(points.map(latLng), {...style(), dashArray: '6 4'});

const dot = point => L.circleMarker(latLng(point), {...style(), radius: 4, fillColor: '#fff', fillOpacity: 1});

function newFence(geometry, more, query = '') {
  const name = byId('fence-name').value.trim();
  const feature = {type: 'Feature', properties: {...name ? {name} : {}, ...more}, geometry};
  return {method: 'POST', path: `v1/features${query}`, body: JSON.stringify({put: [feature]})};
}

export class PolygonSketch {
  #corners = [];
  controls = ['naming', 'undo'];

  get isWhole() { return this.#corners.length >= 3; }
  get help() { return `Click the map, or press Enter on it, at each corner. ${plural(this.#corners.length, 'corner')} so far.`; }
  get layers() { return [outline(this.#corners), ...this.#corners.map(dot)]; }
  get request() { return newFence({type: 'Polygon', coordinates: [[...this.#corners, this.#corners[0]]]}); }

  pick(point) { this.#corners.push(point); }
  undo() { this.#corners.pop(); }
}

export class CircleSketch {
  #centre;
  #inDegrees;
  controls = ['naming', 'sizing'];

  constructor(inDegrees) { this.#inDegrees = inDegrees; }

  get #radius() { return Number(byId('fence-radius').value); }

  // #unit is about how long the map's units are, along x and y. The server makes the true circle.
  get #unit() { return this.#inDegrees ? [metresInADegree * Math.cos(this.#centre[1] * Math.PI / 180), metresInADegree] : [1, 1]; }

  get isWhole() { return Boolean(this.#centre) && this.#radius > 0; }
  get help() { return this.#centre ? 'Click the rim, or type the radius.' : 'Click the map, or press Enter on it, at the centre.'; }
  get request() { return newFence({type: 'Point', coordinates: this.#centre}, {radius: this.#radius}, '?radius=radius'); }

  get layers() {
    if (!this.isWhole) return this.#centre ? [dot(this.#centre)] : [];
    const rim = turn => [Math.cos(turn), Math.sin(turn)].map((part, axis) => this.#centre[axis] + part * this.#radius / this.#unit[axis]);
    return [outline(Array.from({length: 64}, (_, i) => rim(i * Math.PI / 32))), dot(this.#centre)];
  }

  pick(point) {
    if (!this.#centre) this.#centre = point;
    else byId('fence-radius').value = +Math.hypot(...point.map((v, axis) => (v - this.#centre[axis]) * this.#unit[axis])).toPrecision(3);
  }
}

// A MoveSketch slides a feature, so that the point at which it was picked comes to another.
export class MoveSketch {
  #id;
  #head; // the feature's JSON without its geometry, as it came: parsing would round large numbers
  #geometry;
  #from;
  #to;
  controls = [];

  constructor(id, text, from) {
    this.#id = id;
    this.#geometry = JSON.parse(text).geometry;
    this.#head = text.slice(0, text.lastIndexOf(',"geometry":'));
    this.#from = from;
  }

  get #moved() {
    const to = this.#to ?? this.#from;
    const slide = part => typeof part[0] === 'number' ? part.map((v, axis) => +(v + (to[axis] - this.#from[axis])).toPrecision(15)) : part.map(slide);
    const move = ({type, coordinates, geometries}) => geometries ? {type, geometries: geometries.map(move)} : {type, coordinates: slide(coordinates)};
    return move(this.#geometry);
  }

  get isWhole() { return Boolean(this.#to); }
  get help() { return 'Click the map, or press Enter on it, where the marked point should go.'; }
  get layers() { return [L.geoJSON(this.#moved, {style: {...style(), dashArray: '6 4'}, interactive: false, pointToLayer: () => null}), dot(this.#to ?? this.#from)]; }
  get request() { return {method: 'PUT', path: featurePath(this.#id), body: `${this.#head},"geometry":${JSON.stringify(this.#moved)}}`}; }

  pick(point) { this.#to = point; }
}

// The Answer tab: the features at a point, and the plumb line.

import {featurePath, pointQuery, request, requestJSON} from './api.js';
import {asText, byId, count, el, hint, plural} from './dom.js';
import {colour, latLng} from './map.js';

const mostListed = 100;
const mostOutlined = 12;
const largestOutlined = 4 << 20; // bytes of GeoJSON

export function featureTitle({id, properties}) {
  const name = Object.entries(properties).find(([key, value]) => key.toLowerCase() === 'name' && value);
  return name ? `${asText(name[1])} (id ${id})` : `Feature ${id}`;
}

// listed renders the first features, and counts the rest.
export function listed(features, render) {
  const rest = features.length - mostListed;
  return [...features.slice(0, mostListed).map(render), ...rest > 0 ? [hint(`And ${count(rest)} more.`)] : []];
}

function card(feature, zoom) {
  const rows = Object.entries(feature.properties).flatMap(([name, value]) => [el('dt', {}, name), el('dd', {}, asText(value))]);
  return el('article', {className: 'feature'}, el('div', {className: 'row'}, el('h3', {}, featureTitle(feature)), zoom), el('dl', {}, ...rows));
}

export class Answer {
  #view;
  #line = L.layerGroup();
  outlines = L.layerGroup();

  constructor(view) {
    this.#view = view;
    view.leaflet.createPane('plumb').style.zIndex = 450; // above all else that is drawn
    this.#line.addTo(view.leaflet);
  }

  // ask shows the answer for a point, and returns its features.
  async ask(point, signal) {
    const [{features}, hit] = await Promise.all(['locate', 'shoot'].map(route => requestJSON(`v1/${route}?${pointQuery(point)}`, {signal})));
    const zooms = new Map(features.slice(0, mostOutlined).map(({id}) => [id, el('button', {hidden: true}, 'Zoom')]));
    byId('answer').replaceChildren(
      el('h2', {}, features.length ? `Inside ${plural(features.length, 'feature')}` : 'Inside no feature'),
      ...listed(features, feature => card(feature, zooms.get(feature.id) ?? '')),
      el('h2', {}, 'Plumb line'),
      hit.y === null ? hint('No edge is above this point.') : el('p', {},
        `The first edge above is at y = ${hit.y}, in ${hit.features.slice(0, mostOutlined).map(featureTitle).join(' and ')}.`));
    this.#drawLine(point, hit.y);
    this.outlines.clearLayers();
    // An outline is an extra, and its feature may have been deleted since.
    for (const [id, zoom] of zooms) this.#outline(id, zoom, signal).catch(() => {});
    return features;
  }

  #drawLine(point, hitY) {
    const style = {pane: 'plumb', color: colour('plumb'), weight: 2, interactive: false};
    const top = latLng([point[0], hitY ?? Math.max(this.#view.reach[1], this.#view.bounds[3])]);
    this.#line.clearLayers();
    L.polyline([latLng(point), top], {...style, dashArray: hitY === null ? '2 6' : null}).addTo(this.#line);
    if (hitY !== null) L.circleMarker(top, {...style, radius: 3.5, fillColor: '#fff', fillOpacity: 1}).addTo(this.#line);
    L.circleMarker(latLng(point), {...style, radius: 6, color: '#fff', fillColor: style.color, fillOpacity: 1}).addTo(this.#line);
  }

  async #outline(id, zoom, signal) {
    const response = await request(featurePath(id), {signal});
    if (response.headers.get('Content-Length') > largestOutlined) return response.body.cancel();
    const feature = await response.json();
    if (signal.aborted) return;
    const style = {color: colour('ink'), weight: 2, fillColor: colour('plumb'), fillOpacity: 0.12};
    const box = L.geoJSON(feature, {style, interactive: false, pointToLayer: () => null}).addTo(this.outlines).getBounds();
    Object.assign(zoom, {hidden: false, onclick: () => this.#view.show([box.getWest(), box.getSouth(), box.getEast(), box.getNorth()])});
  }
}

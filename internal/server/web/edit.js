// The Edit tab: drawing and deleting fences. The token stays in its field, and is stored nowhere.

import {featureTitle, listed} from './answer.js';
import {requestJSON} from './api.js';
import {byId, el, hint, onSubmit, plural, reporting} from './dom.js';
import {colour, latLng} from './map.js';

export class Edit {
  #corners = null; // of the fence being drawn
  #onChange;
  layer = L.layerGroup();

  // onChange is called once a change is durable.
  constructor(writable, onChange) {
    this.#onChange = onChange;
    byId('read-only').hidden = writable;
    byId('editor').hidden = !writable;
    byId('draw').addEventListener('click', () => {
      this.#sketch([]);
      byId('map').focus();
    });
    byId('undo').addEventListener('click', () => this.#sketch(this.#corners.slice(0, -1)));
    byId('cancel').addEventListener('click', () => this.#endSketch());
    onSubmit('unlock', () => byId(this.isSketching ? 'save' : 'draw').focus());
    onSubmit('fence', () => this.#save());
    document.addEventListener('keydown', ({key, target}) => {
      if (!this.isSketching) return;
      if (key === 'Escape') this.#endSketch();
      if (key === 'Backspace' && target === byId('map')) byId('undo').click();
    });
  }

  get isSketching() { return this.#corners !== null && !byId('edit').hidden; }

  addCorner(point) { this.#sketch([...this.#corners, point]); }

  // offer lists the features at the point, each with a way to delete it.
  offer(features) {
    const row = feature => el('div', {className: 'feature row'}, el('h3', {}, featureTitle(feature)),
      el('button', {className: 'danger', onclick: reporting(({target}) => this.#delete(feature, target))}, 'Delete'));
    byId('deletable').replaceChildren(...features.length ? listed(features, row) : [hint('No feature is here.')]);
  }

  #sketch(corners) {
    this.#corners = corners;
    byId('draw').hidden = corners !== null;
    byId('fence').hidden = corners === null;
    this.layer.clearLayers();
    if (corners === null) return;
    byId('edited').textContent = '';
    byId('save').disabled = corners.length < 3;
    byId('corners').textContent = `Click the map, or press Enter on it, at each corner. ${plural(corners.length, 'corner')} so far.`;
    const style = {color: colour('slab'), weight: 2, interactive: false};
    L.polygon(corners.map(latLng), {...style, dashArray: '6 4'}).addTo(this.layer);
    for (const corner of corners) L.circleMarker(latLng(corner), {...style, radius: 4, fillColor: '#fff', fillOpacity: 1}).addTo(this.layer);
  }

  #endSketch() {
    this.#sketch(null);
    byId('draw').focus();
  }

  async #save() {
    const name = byId('fence-name').value.trim();
    const geometry = {type: 'Polygon', coordinates: [[...this.#corners, this.#corners[0]]]};
    byId('save').disabled = true; // a second press would add the fence twice
    const {ids} = await this.#send({put: [{type: 'Feature', properties: name ? {name} : {}, geometry}]})
      .finally(() => byId('save').disabled = false);
    this.#endSketch();
    byId('fence-name').value = '';
    byId('edited').textContent = `Saved with id ${ids[0]}.`;
    await this.#onChange();
  }

  // #delete takes two presses, since there is no way back.
  async #delete(feature, button) {
    if (button.textContent === 'Delete') {
      button.textContent = 'Delete for good?';
      button.onblur = () => button.textContent = 'Delete';
      return;
    }
    await this.#send({delete: [feature.id]});
    byId('edited').textContent = `Deleted ${featureTitle(feature)}.`;
    byId('draw').focus();
    await this.#onChange();
  }

  async #send(changes) {
    const token = byId('token').value.trim();
    try {
      if (!token) throw Object.assign(new Error('Enter the token first.'), {status: 401});
      return await requestJSON('v1/features', {method: 'POST', headers: {Authorization: `Bearer ${token}`}, body: JSON.stringify(changes)});
    } catch (error) {
      if (error.status === 401) byId('token').focus();
      throw error;
    }
  }
}

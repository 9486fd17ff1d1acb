// The Edit tab: drawing, moving and deleting fences. The token stays in its field, and is stored nowhere.

import {featureTitle, listed} from './answer.js';
import {featurePath, request, requestJSON} from './api.js';
import {byId, el, hint, onSubmit, reporting} from './dom.js';
import {couldBeDegrees, warning} from './hints.js';
import {CircleSketch, MoveSketch, PolygonSketch} from './sketch.js';

export class Edit {
  #sketch = null;
  #onChange;
  layer = L.layerGroup();
  info; // of the index, which the viewer keeps up to date

  // onChange is called once a change is durable.
  constructor(view, writable, onChange) {
    this.#onChange = onChange;
    byId('read-only').hidden = writable;
    byId('editor').hidden = !writable;
    byId('draw').addEventListener('click', () => this.#begin(new PolygonSketch()));
    byId('draw-circle').addEventListener('click', () => {
      // The server takes a map of no known system to be in degrees if it could be.
      const inDegrees = this.info.degrees || !this.info.crs && couldBeDegrees(view.centre);
      byId('radius-label').textContent = `Radius, in ${inDegrees || this.info.crs ? 'metres' : 'map units'}`;
      this.#begin(new CircleSketch(inDegrees));
    });
    byId('fence-radius').addEventListener('input', () => this.#redraw());
    byId('undo').addEventListener('click', () => {
      this.#sketch.undo?.();
      this.#redraw();
    });
    byId('cancel').addEventListener('click', () => this.#end());
    onSubmit('unlock', () => byId(this.isSketching ? 'save' : 'draw').focus());
    onSubmit('fence', () => this.#save());
    document.addEventListener('keydown', ({key, target}) => {
      if (!this.isSketching) return;
      if (key === 'Escape') this.#end();
      if (key === 'Backspace' && target === byId('map')) byId('undo').click();
    });
  }

  get isSketching() { return this.#sketch !== null && !byId('edit').hidden; }

  pick(point) {
    this.#sketch.pick(point);
    this.#redraw();
  }

  // offer lists the features at a point, each with ways to move and delete it.
  offer(features, point) {
    const row = feature => el('div', {className: 'feature row'}, el('h3', {}, featureTitle(feature)),
      el('button', {className: 'move', onclick: reporting(() => this.#move(feature, point))}, 'Move'),
      el('button', {className: 'danger', onclick: reporting(({target}) => this.#delete(feature, target))}, 'Delete'));
    byId('deletable').replaceChildren(...features.length ? listed(features, row) : [hint('No feature is here.')]);
  }

  async #move({id}, point) {
    const response = await request(featurePath(id));
    this.#begin(new MoveSketch(id, await response.text(), point));
  }

  #begin(sketch) {
    this.#sketch = sketch;
    byId('edited').textContent = '';
    for (const id of ['naming', 'sizing', 'undo']) byId(id).hidden = !sketch.controls.includes(id);
    this.#redraw();
    byId('map').focus();
  }

  #end() {
    this.#sketch = null;
    this.#redraw();
    byId('draw').focus();
  }

  #redraw() {
    const sketch = this.#sketch;
    byId('tools').hidden = sketch !== null;
    byId('fence').hidden = sketch === null;
    this.layer.clearLayers();
    if (sketch === null) return;
    byId('save').disabled = !sketch.isWhole;
    byId('corners').textContent = sketch.help;
    for (const layer of sketch.layers) layer.addTo(this.layer);
  }

  async #save() {
    byId('save').disabled = true; // a second press would add the fence twice
    const {ids, warnings = []} = await this.#send(this.#sketch.request).finally(() => byId('save').disabled = false);
    this.#end();
    byId('fence-name').value = byId('fence-radius').value = '';
    byId('edited').replaceChildren(el('p', {}, `Saved with id ${ids[0]}.`), ...warnings.map(text => warning(text)));
    await this.#onChange();
  }

  // #delete takes two presses, since there is no way back.
  async #delete(feature, button) {
    if (button.textContent === 'Delete') {
      button.textContent = 'Delete for good?';
      button.onblur = () => button.textContent = 'Delete';
      return;
    }
    await this.#send({method: 'POST', path: 'v1/features', body: JSON.stringify({delete: [feature.id]})});
    byId('edited').textContent = `Deleted ${featureTitle(feature)}.`;
    byId('draw').focus();
    await this.#onChange();
  }

  async #send({method, path, body}) {
    const token = byId('token').value.trim();
    try {
      if (!token) throw Object.assign(new Error('Enter the token first.'), {status: 401});
      return await requestJSON(path, {method, headers: {Authorization: `Bearer ${token}`}, body});
    } catch (error) {
      if (error.status === 401) byId('token').focus();
      throw error;
    }
  }
}

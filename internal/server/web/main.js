// The viewer: one point and one tab at a time, both kept in the address so that it can be shared.

import {Answer} from './answer.js';
import {latestOnly, project, requestJSON, unreachable} from './api.js';
import {byId, bytes, hint, onSubmit, plural, reporting, showProblem} from './dom.js';
import {Edit} from './edit.js';
import {Explain} from './explain.js';
import {Grid} from './grid.js';
import {couldBeDegrees, isWithin, mapHints, pointHint, warning} from './hints.js';
import {Legend} from './legend.js';
import {MapView, latLng} from './map.js';
import {Points} from './points.js';
import {onTabChoice, showTab, tabNames} from './tabs.js';

const pollInterval = 3000; // milliseconds between looks for changes that others made

function parsePoint(text) {
  const numbers = text.split(/[\s,;()]+/).filter(Boolean).map(Number);
  return numbers.length === 2 && numbers.every(Number.isFinite) ? numbers : null;
}

class Viewer {
  #nextSignal = latestOnly();
  point = null;
  tab = 'answer';
  #isTyped = false; // the point, as against clicked
  #note = null; // says how a typed point was read

  constructor(info, overview) {
    this.view = new MapView(info, overview.bounds, reporting(point => this.edit.isSketching ? this.edit.pick(point) : this.ask(point)));
    this.grid = new Grid(this.view.leaflet);
    this.legend = new Legend(reporting(() => this.paint()));
    this.answer = new Answer(this.view);
    this.explain = new Explain(this.view);
    this.points = new Points(this.view, info.projected, () => this.open('points'));
    this.edit = new Edit(this.view, info.writable, async () => this.refresh(await requestJSON('v1/info')));
    this.describe(info, overview);

    onTabChoice(name => this.open(name));
    onSubmit('ask', () => {
      const point = parsePoint(byId('at').value);
      if (!point) throw new Error(`Give two numbers: ${byId('at').placeholder}.`);
      return this.askTyped(point);
    });
    this.restore();
    addEventListener('hashchange', () => this.restore());
    this.view.leaflet.on('moveend', () => this.remember());
    this.pollLater();
  }

  describe(info, overview) {
    this.info = this.edit.info = info;
    this.view.bounds = overview.bounds;
    this.legend.offer(overview.numeric_fields);
    this.fields = overview.numeric_fields;
    byId('hints').replaceChildren(...mapHints(info, overview).map(text => warning(text)));
    document.title = `${info.name} · plumb`;
    byId('name').textContent = info.name;
    byId('facts').textContent = `${plural(info.features, 'feature')} · ${bytes(info.file_bytes)}\n${info.crs_name}`;
    byId('at').placeholder = info.degrees ? 'longitude, latitude' : info.projected ? 'x, y, or longitude, latitude' : 'x, y';
  }

  open(tab) {
    showTab(this.tab = tab);
    this.grid.show(tab === 'edit' || this.info.cells === 0);
    const shown = [[this.answer.outlines, tab !== 'explain'], [this.explain.layer, tab === 'explain'],
      [this.points.layer, tab !== 'explain'], [this.edit.layer, tab === 'edit']];
    for (const [layer, on] of shown) this.view.leaflet[on ? 'addLayer' : 'removeLayer'](layer);
    this.remember();
  }

  // askTyped takes a point for a longitude and latitude if it could be one, and is off a projected map.
  async askTyped(typed) {
    let point = typed, note = null;
    if (this.info.projected && couldBeDegrees(typed) && (this.info.cells === 0 || !isWithin(typed, this.view.bounds))) {
      const swapped = [typed[1], typed[0]], places = await project([typed, swapped]);
      const [fits, swappedFits] = places.map(place => place && isWithin(place, this.view.bounds));
      const [read, place] = swappedFits && !fits ? [swapped, places[1]] : [typed, places[0]];
      if (!place) throw new Error(`That longitude and latitude has no place in ${this.info.crs_name}.`);
      point = place;
      note = (read === typed ? hint : warning)(`Read as longitude ${read[0]}, latitude ${read[1]}.`);
    }
    if (!this.info.degrees || couldBeDegrees(point)) this.view.reveal(point);
    await this.ask(point, true, note);
  }

  async ask(point, isTyped = false, note = null) {
    this.point = point;
    this.#isTyped = isTyped;
    this.#note = note;
    byId('at').value = point.join(', ');
    if (this.tab === 'points') this.open('answer');
    this.remember();
    await this.lookUp();
  }

  async lookUp() {
    if (!this.point) return;
    const signal = this.#nextSignal();
    const [features] = await Promise.all([this.answer.ask(this.point, signal), this.explain.ask(this.point, signal)]);
    this.edit.offer(features, this.point);
    const slip = this.#isTyped && !features.length && await pointHint(this.point, this.info, this.view.bounds, reporting(point => this.askTyped(point)), signal);
    byId('point-hints').replaceChildren(...[this.#note, slip].filter(Boolean));
  }

  async refresh(info) {
    if (info.revision === this.info.revision) return;
    const wasEmpty = this.info.vertices === 0;
    this.describe(info, await requestJSON('v1/overview'));
    if (wasEmpty && info.vertices > 0 && this.tab !== 'edit') this.view.showAll();
    await Promise.all([this.paint(), this.lookUp(), this.points.refresh()]);
  }

  async paint() {
    this.remember();
    this.view.update(this.info.revision, await this.legend.refresh());
  }

  pollLater() {
    setTimeout(async () => {
      try {
        if (document.hidden || this.view.isDrawing) return;
        await this.refresh(await requestJSON('v1/info'));
        if (byId('problem').textContent === unreachable) showProblem('');
      } catch (error) {
        if (error.name !== 'AbortError') showProblem(error.message);
      } finally {
        this.pollLater();
      }
    }, pollInterval);
  }

  remember() {
    const at = this.point ? `&at=${this.point}` : '';
    const colour = this.legend.field ? `&colour=${encodeURIComponent(this.legend.field)}` : '';
    history.replaceState(null, '', `#tab=${this.tab}${at}${colour}&centre=${this.view.centre}&zoom=${this.view.leaflet.getZoom()}`.replaceAll('+', ''));
  }

  restore() {
    const state = new URLSearchParams(location.hash.slice(1));
    const point = parsePoint(state.get('at') ?? ''), centre = parsePoint(state.get('centre') ?? '') ?? point;
    if (centre && state.has('zoom')) this.view.leaflet.setView(latLng(centre), Math.round(state.get('zoom')) || 0, {animate: false});
    this.legend.field = state.get('colour') ?? '';
    this.legend.offer(this.fields);
    reporting(() => Promise.all([this.paint(), point && this.ask(point)]))();
    this.open(tabNames.find(name => name === state.get('tab')) ?? 'answer');
  }
}

reporting(async () => new Viewer(...await Promise.all([requestJSON('v1/info'), requestJSON('v1/overview')])))();

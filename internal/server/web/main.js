// The viewer: one point and one tab at a time, both kept in the address so that it can be shared.

import {Answer} from './answer.js';
import {latestOnly, requestJSON, unreachable} from './api.js';
import {byId, bytes, onSubmit, plural, reporting, showProblem} from './dom.js';
import {Edit} from './edit.js';
import {Explain} from './explain.js';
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

  constructor(info) {
    this.describe(info);
    this.view = new MapView(info, reporting(point => this.edit.isSketching ? this.edit.addCorner(point) : this.ask(point)));
    this.answer = new Answer(this.view);
    this.explain = new Explain(this.view);
    this.points = new Points(this.view, () => this.open('points'));
    this.edit = new Edit(info.writable, async () => this.refresh(await requestJSON('v1/info')));

    onTabChoice(name => this.open(name));
    onSubmit('ask', () => {
      const point = parsePoint(byId('at').value);
      if (!point) throw new Error(`Give two numbers: ${byId('at').placeholder}.`);
      this.view.reveal(point);
      return this.ask(point);
    });
    this.restore();
    addEventListener('hashchange', () => this.restore());
    this.view.leaflet.on('moveend', () => this.remember());
    this.pollLater();
  }

  describe(info) {
    this.revision = info.revision;
    document.title = `${info.name} · plumb`;
    byId('name').textContent = info.name;
    byId('facts').textContent = `${plural(info.features, 'feature')} · ${bytes(info.file_bytes)}\n${info.crs_name}`;
    byId('at').placeholder = info.degrees ? 'longitude, latitude' : 'x, y';
  }

  open(tab) {
    showTab(this.tab = tab);
    const shown = [[this.answer.outlines, tab !== 'explain'], [this.explain.layer, tab === 'explain'],
      [this.points.layer, tab !== 'explain'], [this.edit.layer, tab === 'edit']];
    for (const [layer, on] of shown) this.view.leaflet[on ? 'addLayer' : 'removeLayer'](layer);
    this.remember();
  }

  async ask(point) {
    this.point = point;
    byId('at').value = point.join(', ');
    if (this.tab === 'points') this.open('answer');
    this.remember();
    await this.lookUp();
  }

  async lookUp() {
    if (!this.point) return;
    const signal = this.#nextSignal();
    const [features] = await Promise.all([this.answer.ask(this.point, signal), this.explain.ask(this.point, signal)]);
    this.edit.offer(features);
  }

  async refresh(info) {
    if (info.revision === this.revision) return;
    this.describe(info);
    this.view.update(info);
    await Promise.all([this.lookUp(), this.points.refresh()]);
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
    history.replaceState(null, '', `#tab=${this.tab}${at}&centre=${this.view.centre}&zoom=${this.view.leaflet.getZoom()}`.replaceAll('+', ''));
  }

  restore() {
    const state = new URLSearchParams(location.hash.slice(1));
    const point = parsePoint(state.get('at') ?? ''), centre = parsePoint(state.get('centre') ?? '') ?? point;
    if (centre && state.has('zoom')) this.view.leaflet.setView(latLng(centre), Math.round(state.get('zoom')) || 0, {animate: false});
    if (point) reporting(() => this.ask(point))();
    this.open(tabNames.find(name => name === state.get('tab')) ?? 'answer');
  }
}

reporting(async () => new Viewer(await requestJSON('v1/info')))();

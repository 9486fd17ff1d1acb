// The Points tab: many points at once, from text or a file. The server reads them, as plumb locate would.

import {latestOnly, parse, project, request} from './api.js';
import {asText, byId, count, el, hint, onSubmit, plural, reporting} from './dom.js';
import {couldBeDegrees, isWithin} from './hints.js';
import {colour, latLng} from './map.js';

const mostDrawn = 20000;
const mostTabled = 50;
const number = String.raw`([-+]?[\d.]+(?:e[-+]?\d+)?)`;
const barePair = new RegExp(String.raw`^[ \t(]*${number}[ \t,;]+${number}[ \t)\r]*$`, 'gim');

// withHeader makes CSV of text that starts with a bare pair of numbers.
function withHeader(text, yFirst) {
  if (text.search(barePair) !== 0) return text;
  return `${yFirst ? 'y,x' : 'x,y'}\n${text.replace(barePair, '$1,$2')}\n`;
}

// firstFeatures reads up to a number of features from GeoJSON that has one a line, and drops the rest.
async function firstFeatures(response, most) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader(), features = [];
  for (let rest = ''; features.length < most;) {
    const {value, done} = await reader.read();
    if (done) break;
    const lines = (rest + value).split('\n');
    rest = lines.pop();
    for (const line of lines) {
      if (line.startsWith('{"type":"Feature",')) features.push(parse(line.replace(/,$/, '')));
    }
  }
  await reader.cancel();
  return features.slice(0, most);
}

function tableOf(features) {
  const names = Object.keys(features[0].properties);
  const row = (tag, cells) => el('tr', {}, ...cells.map(cell => el(tag, {}, asText(cell ?? ''))));
  return el('div', {className: 'scroll', tabIndex: 0}, el('table', {}, row('th', names), ...features.map(({properties}) => row('td', names.map(name => properties[name])))));
}

export class Points {
  #view;
  #isProjected;
  #body;
  #download; // the object URL of the answers
  #nextSignal = latestOnly();
  layer = L.layerGroup();

  // onDrop is told when a file is dropped, on whichever tab.
  constructor(view, isProjected, onDrop) {
    this.#isProjected = isProjected;
    this.#view = view;
    const locateFile = reporting(file => file && this.#locate(file));
    onSubmit('paste', () => this.#locate(withHeader(byId('pasted').value.trim(), byId('y-first').checked)));
    byId('choose').addEventListener('click', () => byId('file').click());
    byId('file').addEventListener('change', ({target}) => {
      locateFile(target.files[0]);
      target.value = '';
    });
    for (const type of ['dragover', 'dragleave', 'drop']) {
      document.addEventListener(type, event => {
        if (!event.dataTransfer.types.includes('Files')) return;
        event.preventDefault();
        document.body.classList.toggle('dropping', type === 'dragover');
        if (type !== 'drop') return;
        onDrop();
        locateFile(event.dataTransfer.files[0]);
      });
    }
  }

  async #locate(body) {
    this.#body = null;
    this.layer.clearLayers();
    byId('results').replaceChildren(hint('Locating…'));
    const places = await this.#show(body).catch(error => {
      if (error.name !== 'AbortError') byId('results').replaceChildren();
      throw error;
    });
    this.#body = body;
    byId('results').firstChild.scrollIntoView({block: 'center'});
    if (places.length > 1) {
      const {min, max} = L.bounds(places);
      this.#view.show([min.x, min.y, max.x, max.y]);
    } else if (places.length) {
      this.#view.reveal(places[0]);
    }
  }

  // refresh answers the last points again, after the index has changed.
  async refresh() {
    if (this.#body) await this.#show(this.#body);
  }

  // #show returns the places that it drew.
  async #show(body) {
    const signal = this.#nextSignal();
    let system = '';
    const post = query => request(`v1/locate?${query}${system}`, {method: 'POST', body, signal});
    if (this.#isProjected) {
      const first = (await firstFeatures(await post('format=geojson&one&fields='), mostTabled)).flatMap(row => row.geometry ? [row.geometry.coordinates] : []);
      if (first.length && first.every(point => couldBeDegrees(point) && !isWithin(point, this.#view.bounds))) system = '&points-crs=EPSG:4326';
    }
    // With no fields, a row's last property is the id of its feature.
    const rows = await firstFeatures(await post('format=geojson&one&fields='), mostDrawn);
    const sample = await firstFeatures(await post('format=geojson'), mostTabled);
    const response = await post('format=csv'), csv = await response.blob();
    const isInside = row => Object.values(row.properties).at(-1) !== null;
    if (system) {
      const located = rows.filter(row => row.geometry), places = await project(located.map(row => row.geometry.coordinates), signal);
      located.forEach((row, i) => row.geometry = places[i] && {coordinates: places[i]});
    }
    const placed = rows.filter(row => row.geometry), inside = rows.filter(isInside).length;

    this.layer.clearLayers();
    const [match, miss] = [colour('match'), colour('miss')], radius = placed.length > 2000 ? 2.5 : 5;
    for (const row of placed) {
      L.circleMarker(latLng(row.geometry.coordinates), {radius, color: '#fff', weight: radius / 4, fillColor: isInside(row) ? match : miss, fillOpacity: 1, interactive: false}).addTo(this.layer);
    }
    URL.revokeObjectURL(this.#download);
    this.#download = URL.createObjectURL(csv);
    const warnings = response.headers.get('Plumb-Warning')?.match(/"(?:\\.|[^"])*"/g) ?? [];
    byId('results').replaceChildren(
      el('h2', {}, rows.length < mostDrawn ? plural(rows.length, 'point') : `The first ${count(mostDrawn)} points`),
      el('p', {}, el('span', {className: 'key'}, `${count(inside)} in a feature`), el('span', {className: 'key miss'}, `${count(rows.length - inside)} in none`)),
      ...system ? [hint('The points are read as longitudes and latitudes.')] : [],
      ...warnings.map(quoted => el('p', {className: 'warning'}, quoted.slice(1, -1).replace(/\\(["\\])/g, '$1'))),
      el('div', {className: 'row'}, el('a', {id: 'download', className: 'button', href: this.#download, download: 'answers.csv'}, 'Download all answers as CSV')),
      ...sample.length ? [tableOf(sample)] : []);
    return placed.map(row => row.geometry.coordinates);
  }
}

// The map: the index's own plane, scaled to the screen, under pictures that the server draws.

import {byId} from './dom.js';

const tileSize = 256;
const world = [-180, -90, 180, 90];
const projectedWorld = [-2e7, -1e7, 2e7, 1e7];
const townZoom = 12; // where zoom 0 is the world
const zoomRange = {minZoom: -24, maxZoom: 32};

export const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const latLng = ([x, y]) => L.latLng(y, x);

const boundsOf = ([x0, y0, x1, y1]) => L.latLngBounds([y0, x0], [y1, x1]);

// planeFor fits the index to the element at zoom 0. It only scales, so edges stay as
// straight as the index takes them to be. Degrees get the proportions of their mid latitude.
function planeFor([x0, y0, x1, y1], degrees, element) {
  const squeeze = degrees ? Math.max(Math.cos((y0 + y1) / 2 * Math.PI / 180), 0.2) : 1;
  const unitsPerPixel = Math.max((x1 - x0) * squeeze / (element.clientWidth || tileSize), (y1 - y0) / (element.clientHeight || tileSize));
  const scale = 0.94 / (unitsPerPixel || 1);
  return L.extend({}, L.CRS.Simple, {transformation: new L.Transformation(scale * squeeze, -x0 * scale * squeeze, -scale, y1 * scale)});
}

const Pictures = L.TileLayer.extend({
  getTileUrl({x, y, z}) {
    const {plane, revision, colouring} = this.options;
    const corner = (column, row) => plane.pointToLatLng(L.point(column, row).multiplyBy(tileSize), z);
    const low = corner(x, y + 1), high = corner(x + 1, y);
    const size = Math.round(tileSize * Math.min(devicePixelRatio, 2));
    return `v1/map.png?${new URLSearchParams({bbox: [low.lng, low.lat, high.lng, high.lat], size, ...colouring, _: revision})}`;
  },
});

export class MapView {
  #plane;
  #pictures; // the latest of #layers
  #layers = [];
  #bounds;
  #startedEmpty;

  // bounds is null for an empty map. onPick is given each point that is clicked, or chosen with Enter.
  constructor(info, bounds, onPick) {
    const element = byId('map');
    this.#startedEmpty = !bounds;
    this.#bounds = bounds ?? (info.projected ? projectedWorld : world);
    this.#plane = planeFor(this.#bounds, info.degrees, element);
    const map = this.leaflet = L.map(element, {...zoomRange, crs: this.#plane, preferCanvas: true, attributionControl: false, fadeAnimation: false, doubleClickZoom: false});
    this.showAll();

    map.on('click', event => onPick(this.#rounded(event.latlng)));
    map.on('mousemove', event => byId('cursor').textContent = this.#rounded(event.latlng).join(', '));
    element.addEventListener('keyup', () => element.classList.add('by-keyboard'));
    element.addEventListener('pointerdown', () => element.classList.remove('by-keyboard'));
    element.addEventListener('keydown', event => {
      if (event.key === 'Enter' && event.target === element) onPick(this.centre);
    });
    byId('fit').addEventListener('click', () => this.showAll());
  }

  get centre() { return this.#rounded(this.leaflet.getCenter()); }

  // reach is a range of y that stands for a line without end.
  get reach() {
    const view = this.leaflet.getBounds().pad(2);
    return [view.getSouth(), view.getNorth()];
  }

  get bounds() { return this.#bounds; }

  set bounds(box) { this.#bounds = box ?? this.#bounds; }

  get isDrawing() { return this.#pictures?.isLoading(); }

  // #rounded drops the digits that are finer than a tenth of a pixel.
  #rounded({lng, lat}) {
    const view = this.leaflet.getBounds();
    const pixel = (view.getNorth() - view.getSouth()) / this.leaflet.getSize().y;
    const digits = Math.ceil(1 - Math.log10(pixel));
    return [lng, lat].map(v => digits <= 100 ? +v.toFixed(Math.max(digits, 0)) : v);
  }

  showAll() { this.leaflet.fitBounds(boundsOf(this.bounds), {animate: false}); }

  show(box) { this.leaflet.fitBounds(boundsOf(box), {padding: [24, 24], maxZoom: zoomRange.maxZoom - 8, animate: false}); }

  reveal(point) {
    if (this.#startedEmpty && this.leaflet.getZoom() <= 0) this.leaflet.setView(latLng(point), townZoom, {animate: false});
    if (!this.leaflet.getBounds().contains(latLng(point))) this.leaflet.panTo(latLng(point));
  }

  // update draws a new revision or colouring. The old pictures stay until the new ones are in.
  update(revision, colouring) {
    const old = this.#layers.slice();
    this.#pictures = new Pictures('', {...zoomRange, plane: this.#plane, revision, colouring, updateWhenZooming: false})
      .on('loading load', () => byId('drawing').hidden = !this.isDrawing)
      .once('load', () => {
        for (const layer of old) layer.remove();
        this.#layers = this.#layers.filter(layer => !old.includes(layer));
      });
    this.#layers.push(this.#pictures);
    this.#pictures.addTo(this.leaflet);
  }
}

// Hints about the usual slips: swapped axes, and coordinates in another system than the map's.

import {pointQuery, requestJSON} from './api.js';
import {el} from './dom.js';

export const couldBeDegrees = ([x, y]) => Math.abs(x) <= 360 && Math.abs(y) <= 90.001;

export const isWithin = ([x, y], [x0, y0, x1, y1]) => x0 <= x && x <= x1 && y0 <= y && y <= y1;

const looksSwapped = ([x, y]) => Math.abs(x) <= 90 && Math.abs(y) > 90.001 && Math.abs(y) <= 180;

export const warning = (...children) => el('p', {className: 'warning'}, ...children);

// mapHints says what is amiss with the map as a whole.
export function mapHints(info, {bounds, strays}) {
  if (info.features === 0) {
    return [`This index is empty. ${info.writable ? 'Type a point to go there, and draw a fence in the Edit tab.' : 'Features appear here as they are put.'}`];
  }
  if (!bounds) return ['No feature has a geometry, so there is nothing to draw.'];
  const hints = [], corners = [bounds.slice(0, 2), bounds.slice(2)];
  if (info.cells === 0) hints.push('The map has only Points, which are not drawn and contain nothing. A radius makes circles of them.');
  if (info.projected) {
    if (corners.every(couldBeDegrees)) hints.push(`The coordinates look like degrees, though the map is said to be in ${info.crs_name}.`);
  } else if (corners.some(looksSwapped) && corners.every(([x, y]) => couldBeDegrees([y, x]))) {
    hints.push('Some latitudes are beyond 90. If the map is in degrees, its x and y look swapped: longitude comes first.');
  } else if (info.degrees && !corners.every(couldBeDegrees)) {
    hints.push(`The coordinates are not degrees, though the map is said to be in ${info.crs_name}.`);
  }
  if (strays.length) {
    hints.push(`Far from all the others, and left out of the first view: ${strays.length > 1 ? 'features' : 'feature'} ${strays.join(', ')}. Are the axes swapped, or the system wrong?`);
  }
  return hints;
}

// pointHint says why a typed point may be in no feature. onSwap is given the point the other way round.
export async function pointHint(point, info, bounds, onSwap, signal) {
  const swapped = [point[1], point[0]], isOutside = !isWithin(point, bounds);
  const {features} = await requestJSON(`v1/locate?${pointQuery(swapped)}&fields=`, {signal});
  if (features.length || isOutside && isWithin(swapped, bounds) || info.degrees && looksSwapped(point)) {
    return warning(`The axes may be swapped: ${info.degrees ? 'longitude' : 'x'} comes first. `,
      el('button', {id: 'swap', onclick: () => onSwap(swapped)}, `Try ${swapped.join(', ')}`));
  }
  if (info.degrees && !couldBeDegrees(point)) return warning('The map is in degrees, and this point is not.');
  if (!info.crs && isOutside && couldBeDegrees(point) && !couldBeDegrees(bounds.slice(2))) {
    return warning('This looks like a longitude and latitude, but the map is in other units, and does not say which.');
  }
  return isOutside && info.features > 0 ? warning('This point is outside the map.') : null;
}

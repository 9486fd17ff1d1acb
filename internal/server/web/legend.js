// Colouring the map by a numeric property, and the legend that says what the colours mean.

import {latestOnly, requestJSON} from './api.js';
import {byId, el, hint, plural} from './dom.js';

const number = value => Number(value).toLocaleString('en', {maximumSignificantDigits: 10});

function key(colour, text) {
  const swatch = el('i');
  swatch.style.background = colour;
  return el('li', {}, swatch, text);
}

function keysOf({min, max, breaks, colours, missing, missing_colour}) {
  const starts = [min, ...breaks];
  const label = (from, i) => i < breaks.length ? `${number(from)} to under ${number(breaks[i])}` : from === max ? number(max) : `${number(from)} to ${number(max)}`;
  const keys = colours.map((colour, i) => key(colour, label(starts[i], i))).reverse();
  return missing ? [...keys, key(missing_colour, `No number (${plural(missing, 'feature')})`)] : keys;
}

export class Legend {
  #nextSignal = latestOnly();
  field = '';

  // onChoice is called when another field is chosen.
  constructor(onChoice) {
    byId('colour').addEventListener('change', ({target}) => {
      this.field = target.value;
      onChoice();
    });
  }

  offer(fields) {
    if (!fields.includes(this.field)) this.field = '';
    byId('legend').hidden = fields.length === 0;
    byId('colour').replaceChildren(el('option', {value: ''}, 'nothing'), ...fields.map(name => el('option', {value: name}, name)));
    byId('colour').value = this.field;
  }

  // refresh draws the legend, and returns the parameters of the pictures that go with it.
  async refresh() {
    const signal = this.#nextSignal(), colour = this.field;
    if (!colour) {
      byId('keys').replaceChildren();
      return {};
    }
    const scale = await requestJSON(`v1/scale?${new URLSearchParams({colour})}`, {signal});
    byId('keys').replaceChildren(...scale.numbers ? keysOf(scale) : [el('li', {}, hint('No feature has a number here.'))]);
    return {colour, breaks: scale.breaks};
  }
}

// The tabs, which arrow keys step through.

import {byId} from './dom.js';

export const tabNames = ['answer', 'explain', 'points', 'edit'];

export function showTab(chosen) {
  for (const name of tabNames) {
    Object.assign(byId(`tab-${name}`), {ariaSelected: String(name === chosen), tabIndex: name === chosen ? 0 : -1});
    byId(name).hidden = name !== chosen;
  }
}

export function onTabChoice(choose) {
  tabNames.forEach((name, i) => {
    const tab = byId(`tab-${name}`);
    tab.addEventListener('click', () => choose(name));
    tab.addEventListener('keydown', ({key}) => {
      const place = {ArrowLeft: i - 1, ArrowRight: i + 1, Home: 0, End: -1}[key];
      if (place === undefined) return;
      const next = tabNames.at(place % tabNames.length);
      choose(next);
      byId(`tab-${next}`).focus();
    });
  });
}

// Building the page. Strings only ever become text nodes, so a map's text cannot be markup.

export const byId = id => document.getElementById(id);

export function el(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const hint = text => el('p', {className: 'hint'}, text);

export const count = n => n.toLocaleString('en');

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? '' : 's'}`;

export function bytes(n) {
  const power = Math.min(Math.floor(Math.log2(Math.max(n, 1)) / 10), 4);
  return `${+(n / 1024 ** power).toFixed(1)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

export const asText = value => typeof value === 'string' ? value : JSON.stringify(value);

export function showProblem(message) {
  Object.assign(byId('problem'), {textContent: message, hidden: !message});
}

// reporting wraps a task so that its failure is shown, unless a later task replaced it.
export const reporting = task => async (...args) => {
  showProblem('');
  try {
    await task(...args);
  } catch (error) {
    if (error.name !== 'AbortError') showProblem(error.message);
  }
};

// onSubmit runs a task in place of a form's navigation.
export function onSubmit(id, task) {
  byId(id).addEventListener('submit', event => {
    event.preventDefault();
    reporting(task)();
  });
}

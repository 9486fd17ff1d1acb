// Calls to the server. Paths are relative, so the viewer also works under a proxy's prefix.

export const unreachable = 'The server does not answer.';

export async function request(path, options) {
  const response = await fetch(path, options).catch(error => {
    throw error.name === 'AbortError' ? error : new Error(unreachable);
  });
  if (response.ok) return response;
  const {error} = await response.json().catch(() => ({error: response.statusText}));
  throw Object.assign(new Error(error[0].toUpperCase() + error.slice(1) + '.'), {status: response.status});
}

// parse keeps the digits of an integer that a JavaScript number would round, such as a 64-bit id.
export const parse = text => JSON.parse(text, (_, value, context) =>
  Math.abs(value) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(context?.source) ? context.source : value);

export const requestJSON = async (path, options) => parse(await (await request(path, options)).text());

export const pointQuery = ([x, y]) => new URLSearchParams({x, y});

export const featurePath = id => `v1/features/${encodeURIComponent(id)}`;

// project puts longitudes and latitudes into the map's coordinates. One that has no place there is null.
export const project = (points, signal) => requestJSON('v1/project', {method: 'POST', body: JSON.stringify(points), signal});

// latestOnly returns a source of signals, each of which aborts the one before.
export function latestOnly() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

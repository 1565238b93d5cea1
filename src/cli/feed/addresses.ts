// The addresses of a site file, as they are fetched and as they are shown.

/** An owner may paste the address of the host, of its API or of one of its routes. */
export function radarAddress(base: string, route: 'config' | 'detection'): string {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/(\/api(\/(config|detection))?)?\/*$/, '')}/api/${route}`;
  return url.href;
}

/** The address of tar1090's page stands for that of its data. */
export function adsbAddress(stated: string): string {
  const url = new URL(stated);
  if (!url.pathname.endsWith('.json') && !url.search)
    url.pathname = `${url.pathname.replace(/(\/data)?\/*$/, '')}/data/aircraft.json`;
  return url.href;
}

/** `path` is below the service's address, which may have a path of its own. */
export function serviceAddress(service: string, path: string, channel: string): string {
  const url = new URL(service);
  url.pathname = `${url.pathname.replace(/\/*$/, '')}/${path}`;
  url.searchParams.set('channel', channel);
  url.hash = '';
  return url.href;
}

export function withoutCredentials(address: string): string {
  const url = new URL(address);
  url.username = url.password = '';
  return url.href;
}

/** Which module an alert means. Monitoring knows a module by its host, and seldom spells that as the model does. */

/** The host in an `instance`, which may have a port, or be a URL. */
export function hostOf(instance: string): string {
  const authority = /^[a-z][\w+.-]*:\/\/(?:[^/?#]*@)?([^/?#]*)/i.exec(instance)?.[1] ?? instance;
  // A bare IPv6 address has several colons, and no port.
  return /^\[(.*)\](?::\d+)?$/.exec(authority)?.[1] ?? /^([^:]*):\d+$/.exec(authority)?.[1] ?? authority;
}

const folded = (name: string): string => name.toLowerCase().replace(/\.$/, '');

/** The start of an IPv4 address is no short name. */
const shortOf = (name: string): string => (/^\d+(\.\d+){3}$/.test(name) ? name : name.split('.', 1)[0]);

export class ModuleNames {
  readonly #byShortName = new Map<string, string[]>();

  constructor(ids: Iterable<string>) {
    for (const id of ids) {
      const short = shortOf(folded(hostOf(id)));
      if (!this.#byShortName.get(short)?.push(id)) this.#byShortName.set(short, [id]);
    }
  }

  /** The modules that the first telling name can mean. Several mean that it cannot be told which. */
  meantBy(...names: (string | undefined)[]): string[] {
    for (const name of names) {
      const found = name ? this.#find(name) : [];
      if (found.length > 0) return found;
    }
    return [];
  }

  #find(name: string): string[] {
    const host = hostOf(name);
    const full = folded(host);
    const alike = this.#byShortName.get(shortOf(full)) ?? [];
    const exact = [name, host].find((spelling) => alike.includes(spelling));
    if (exact !== undefined) return [exact];
    const same = alike.filter((id) => folded(id) === full);
    if (same.length > 0) return same;
    return alike.filter((id) => full.startsWith(`${folded(id)}.`) || folded(id).startsWith(`${full}.`));
  }
}

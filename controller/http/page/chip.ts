import type { ShownModule } from '../../view/rack.js';
import { element } from './dom.js';

function lookOf(module: ShownModule): string {
  const { health, cluster, isInTable } = module;
  if (health === 'out') return 'failed';
  if (health === 'suspect' || !isInTable) return 'suspect';
  return cluster === undefined ? 'spare' : cluster.functioning === module ? 'functioning' : 'redundant';
}

/** A module's id, in the colours of its role. Pressing it looks the module up. */
export function chip(module: ShownModule): HTMLElement {
  const doubt = module.isUnconfirmed || module.isCopying ? ' unconfirmed' : '';
  const button = element('button', `module ${lookOf(module)}${doubt}`, module.id);
  button.dataset.find = module.id;
  return button;
}

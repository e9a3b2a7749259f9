/** The words for what happens to stateful clusters. */
import type { ClusterName, HandoverNotice, HandoverWait } from '../handover/index.js';
import type { LogLine } from '../log/index.js';

export function nameOf({ class: name, cluster }: ClusterName): string {
  return `${name} #${cluster}`;
}

const WAITS: Record<HandoverWait['for'], (module: string) => string> = {
  'stand-down': (module) => `waits for ${module} to stand down`,
  promotion: (module) => `waits for ${module} to start functioning`,
  copy: (module) => `waits for ${module} to copy the state`,
  power: (module) => `waits for ${module} to stop drawing power`,
  heard: (module) => `waits for a heartbeat of ${module}`,
  swap: (module) => `cannot move to ${module}, whose own cluster cannot move first, and no spare can stand in`,
  budget: (module) =>
    `cannot move to ${module}, since the power budget has no room for it beside the member that it relieves`,
  'no-place': (module) => `would end, since the table has no place for it without ${module}`,
};

export function waitText(wait: HandoverWait): string {
  return WAITS[wait.for](wait.module);
}

export function handoverLine(notice: HandoverNotice | (HandoverWait & { type: 'forced' })): LogLine {
  const { type: _, ...fields } = notice;
  const name = nameOf(notice);
  switch (notice.type) {
    case 'promoted':
      return ['member-promoted', `${notice.module} ${notice.isAfresh ? 'starts' : 'takes over'} ${name}.`, fields];
    case 'state-dropped':
      return [
        'member-restarted',
        `${notice.module} has restarted or stopped, and has lost its copy of ${name}.`,
        fields,
      ];
    case 'ended':
      return ['cluster-ended', `The table has no place for ${name} any more, so its work and its state end.`, fields];
    case 'lost':
      return ['cluster-lost', `The state of ${name} is lost. Acknowledge that with: regroup ctl release`, fields];
    case 'forced':
      return ['handover-forced', `Going on by force, though ${name} ${waitText(notice)}.`, fields];
  }
}

/** What `regroup run` loads for `--watch`, and for nothing else. */
import { crc32 } from 'node:zlib';
import { InputError, quote } from '../../tables/io/input-error.js';
import { addressOf, outcomeAddressOf, type Topics } from '../protocol/topics.js';
import { AvailabilityMonitor, type MonitorOwner } from './monitor.js';
import { sourcesOf, type WatchOptions, watchesSparkplug } from './options.js';
import { topicOf } from './source.js';

export interface Watching {
  readonly watchId: string;
  newMonitor(controller: MonitorOwner): AvailabilityMonitor;
}

export async function watchingOf(options: WatchOptions, { prefix }: Topics): Promise<Watching> {
  const sparkplug = watchesSparkplug(options) ? (await import('./sparkplug.js')).sparkplugSource : undefined;
  const sources = sourcesOf(options, sparkplug);
  for (const { name, patterns } of sources) {
    const topic = topicOf(patterns[0], 'id');
    if (addressOf(topic)?.prefix === prefix || outcomeAddressOf(topic, prefix))
      throw new InputError(`--watch ${quote(name)}: that topic is one of the controller's own.`);
  }
  return {
    watchId: crc32(JSON.stringify(sources.map(({ patterns, rule }) => [patterns, rule]))).toString(16),
    newMonitor: (controller) => new AvailabilityMonitor(sources, controller),
  };
}

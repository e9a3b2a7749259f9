/** The flags for availability topics, which `run` and the readers of captures share. */
import { Option } from 'commander';
import { collect } from './flags.js';

export function watchFlags(): Option[] {
  return [
    new Option(
      '--watch <source>',
      'also follow availability topics: one like "site/{id}/status", homie or sparkplug=GROUP. May be repeated.',
    ).argParser(collect),
    new Option('--watch-up <words>', 'what they say for up (default: online,true,1,up)').argParser(collect),
    new Option('--watch-down <words>', 'what they say for down (default: offline,false,0,down)').argParser(collect),
    new Option('--watch-field <name>', 'where a JSON payload has the word (default: state)'),
  ];
}

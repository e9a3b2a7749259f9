/** Flags that are also environment variables: `--heartbeat-timeout` is REGROUP_HEARTBEAT_TIMEOUT. */
import { type Command, Option } from 'commander';
import { durationMs } from '../../tables/io/command-line.js';
import { InputError, quote } from '../../tables/io/input-error.js';
import { DEFAULT_PREFIX } from '../protocol/topics.js';

/** For a flag that may be repeated. */
export const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function durationFlag(name: string, description: string, byDefault?: string): Option {
  const option = new Option(`${name} <duration>`, description).argParser(durationMs);
  return byDefault === undefined ? option : option.default(durationMs(byDefault), byDefault);
}

/** Commander takes any value of a switch's variable for "on", and an empty variable for a value. */
function tidyVariable(name: string, isSwitch: boolean): void {
  const value = process.env[name];
  if (value === '' || (isSwitch && /^(0|false|no|off)$/i.test(value ?? ''))) delete process.env[name];
  else if (isSwitch && !/^(1|true|yes|on)$/i.test(value ?? '1')) {
    throw new InputError(`${name} must be true or false, not ${quote(value)}.`);
  }
}

/** Adds a command's own flags and those for reaching the broker. */
export function addFlags(command: Command, brokerByDefault: string, own: Option[]): Command {
  const shared = [
    new Option(
      '--broker <url>',
      `mqtt://, mqtts://, ws:// or wss://, with commas between the nodes of a cluster (default: ${brokerByDefault})`,
    ),
    new Option('--prefix <topic>', 'what every topic starts with').default(DEFAULT_PREFIX),
    new Option('--username <name>', 'the user name at the broker'),
    new Option('--password-file <file>', 'holds the password, unless REGROUP_PASSWORD does'),
    new Option('--ca <file>', "the authority that signed the broker's certificate, in PEM"),
    new Option('--cert <file>', 'a client certificate, in PEM'),
    new Option('--key <file>', 'its private key, in PEM'),
  ];
  for (const option of [...own, ...shared]) {
    const variable = `REGROUP_${option.name().toUpperCase().replaceAll('-', '_')}`;
    tidyVariable(variable, option.isBoolean());
    command.addOption(option.env(variable));
  }
  // No flag for the password: other users can read a command line.
  return command.hook(
    'preAction',
    () => void command.setOptionValue('password', process.env.REGROUP_PASSWORD || undefined),
  );
}

#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { ProblemError } from '../api/errors.ts';
import { SettingError } from '../runtime/settings.ts';
import { VERSION } from '../runtime/version.ts';
import { bound, simulate } from './analyses.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, tellOnStderr } from './exit.ts';
import type { FeedFlags } from './feed/command.ts';
import { declareSolve, type SolveFlags } from './solve/flags.ts';
import { solve } from './solve/solve.ts';
import { declareTrack, type TrackFlags } from './track/flags.ts';

const program = new Command('echofix')
  .description('Locate and track targets, and refine sensors from multistatic ranges.')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('Run echofix --help for the usage.')
  .addHelpText(
    'after',
    `
Exit codes:
  0  done; a result may still carry warnings
  ${EXIT_FAILED}  the request was refused, or the service could not start
  ${EXIT_USAGE}  a wrong argument or setting, or a file that cannot be read or written`,
  );

program
  .command('serve')
  .description('run the HTTP and WebSocket service; its settings come from the environment')
  .option('--host <host>', 'the address to listen on (default: HOST, or 127.0.0.1)')
  .option('--port <port>', 'the port to listen on (default: PORT, or 8080)')
  .action(async ({ host, port }: { host?: string; port?: string }) => {
    // Loaded here so that `solve` starts without the server's code.
    const { serve } = await import('./serve.ts');
    await serve({ ...process.env, HOST: host ?? process.env.HOST, PORT: port ?? process.env.PORT });
  });

declareSolve(program.command('solve')).action(async (file: string | undefined, flags: SolveFlags) => {
  process.stdout.write(await solve(file, flags, tellOnStderr));
});

declareTrack(program.command('track')).action(async (files: string[], flags: TrackFlags) => {
  const { track } = await import('./track/track.ts');
  process.stdout.write(await track(files, flags, tellOnStderr));
});

program
  .command('feed')
  .description('poll blah2 receivers and an ADS-B decoder, and track what they hear on a live map')
  .argument('<site>', 'the YAML or JSON file that lists the receivers')
  .option('--record <file>', 'add all that comes in to this file, for `echofix track`')
  .option('--service <url>', "in place of the file's `service`; its key is ECHOFIX_API_KEY")
  .option('--host <host>', 'without a service, the address to listen on (default: HOST, or 127.0.0.1)')
  .option('--port <port>', 'without a service, the port to listen on (default: PORT, or 8080)')
  .action(async (site: string, flags: FeedFlags) => {
    const { feed } = await import('./feed/command.ts');
    await feed(site, flags, process.env, tellOnStderr);
  });

program
  .command('bound')
  .description('print the Cramér-Rao bound of a true scene')
  .argument('<file>', 'the body of a POST /bound; - for standard input')
  .option('--map', 'the bound over a grid: the file is the body of a POST /bound/map')
  .action(bound);

program
  .command('simulate')
  .description('print a noisy request drawn from a true scene, and its truth')
  .argument('<file>', 'the body of a POST /simulate; - for standard input')
  .option('--seed <integer>', "in place of the file's seed")
  .option('--request-only', 'print only the request, ready for `echofix solve -`')
  .action(simulate);

// `echofix solve … | head` is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  if (error instanceof ProblemError) {
    const { detail, errors } = error.problem;
    const lines = errors.length > 1 ? errors.map((fault) => `${fault.pointer} ${fault.detail}`) : [detail];
    for (const line of lines) tellOnStderr(line);
    return EXIT_FAILED;
  }
  if (!(error instanceof SettingError || error instanceof CommandError)) throw error;
  for (const line of error instanceof CommandError ? error.lines : [error.message]) tellOnStderr(line);
  return error instanceof CommandError ? error.exitCode : EXIT_USAGE;
}

import { setImmediate as nextTurn } from 'node:timers/promises';

/** The first of a group waits for the solves of all the others, so a group stays small. */
const MOST_IN_GROUP = 16;

/**
 * Gathers the requests that are read in one turn of the event loop, to be solved in a row and then answered in a
 * row. Small solves run faster so: reading and writing sockets between them drives their code out of the cache.
 */
export function createTurns(): () => Promise<void> {
  let turn: Promise<void> | undefined;
  let members = 0;
  return () => {
    if (!turn || members === MOST_IN_GROUP) {
      members = 0;
      turn = nextTurn().then(() => (turn = undefined));
    }
    members++;
    return turn;
  };
}

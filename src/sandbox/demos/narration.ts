import { AsyncLocalStorage } from "node:async_hooks";
import type { Say } from "../../standards/kit/demo.ts";

export interface Story {
  title?: string;
  /** Each step, followed by what came of it. */
  readonly steps: string[][];
}

/** Ends a demo early. On a server that is in use, moving the clock would expire its user's consents. */
export class WouldMoveClock extends Error {}

/** A demo that runs within this writes into the story, prints nothing and leaves the clock alone. */
export const narration = new AsyncLocalStorage<Story>();

/** Prints a numbered step and what came of it. */
export function narrator(title: string): Say {
  const story = narration.getStore();
  if (story) {
    story.title ??= title;
    return (...step) => void story.steps.push(step);
  }
  let count = 0;
  console.log(`${title}\n`);
  return (step, ...results) => {
    count += 1;
    console.log([`${count}. ${step}`, ...results.map((result) => `   ${result}`), ""].join("\n"));
  };
}

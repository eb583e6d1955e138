/** @typedef {import("./load.js").Sample} Sample */
/** @typedef {(count: number, connections?: number) => Promise<Sample>} Side Does about `count` operations, and checks them. */

const WARM_UP_COUNT = 5000;

/**
 * Runs the sides in turn, so that a change in the machine's speed touches both.
 * @param {{ work: Side, baseline: Side }} sides
 * @param {number} seconds About how long one side runs in a round.
 * @param {number} rounds
 * @returns {Promise<{ work: Sample, baseline: Sample }>} Each side's round of median rate.
 */
export async function compare(sides, seconds, rounds) {
  const samples = { work: [], baseline: [] };
  for (let round = 0; round <= rounds; round += 1) {
    for (const [name, earlier] of Object.entries(samples)) {
      earlier.push(await sides[name](round === 0 ? WARM_UP_COUNT : earlier.at(-1).rate * seconds));
    }
  }
  const middle = ([_warmUp, ...rest]) => rest.sort((a, b) => a.rate - b.rate)[rounds >> 1];
  return { work: middle(samples.work), baseline: middle(samples.baseline) };
}

/**
 * @param {number[]} values
 * @param {number} fraction
 * @returns {number}
 */
export function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1];
}

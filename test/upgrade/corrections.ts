import type { Release } from "./release.ts";

/** The release, with the right value in place of each recorded answer that was wrong. */
export function corrected(release: Release): Release {
  const { cases, answers } = release;
  if (!answers) return release;
  // It called these GSMA requests completed while their payments waited for the rails.
  const onTheRails = [cases["gsma-rails"].reference, cases["gsma-rails-batch"].id];
  const correct = ({ answer, ...question }) => {
    const isEarly = onTheRails.includes(answer.body?.objectReference);
    const right = isEarly ? { ...answer, body: { ...answer.body, status: "pending" } } : answer;
    return { ...question, answer: right };
  };
  return { ...release, answers: { ...answers, answers: answers.answers.map(correct) } };
}

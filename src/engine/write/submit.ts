import type { Actor } from "../authority.ts";
import { newId } from "../ids.ts";
import type { DeclineReason } from "../payments/decline-reason.ts";
import {
  decideOnce,
  type NewRequest,
  type Outcome,
  type RequestContext,
  requestKey,
  type Submitted,
} from "../requests.ts";
import type { Reader } from "../storage.ts";
import type { LockSet, Records, Workspace } from "./workspace.ts";
import type { Write } from "./writer.ts";

/** The request as stored and, when it is new, its subject as it then stood. */
export interface Result<Subject> extends Submitted {
  readonly subject?: Subject;
  /** Set when a new payment was refused. */
  readonly declineReason?: DeclineReason;
}

/** Who asks, and how the request is to be remembered. */
export interface Submission extends NewRequest {
  readonly actor: Actor;
}

type SubjectKind = "payment" | "order" | "consent" | "account";

/** Makes a change at a client's request, at most once, and stores the request with it. */
export type Submit = <K extends SubjectKind>(
  subjectKind: K,
  submission: Submission,
  locks: LockSet,
  decide: (work: Workspace, context: RequestContext) => Outcome,
  findDeclineReason?: (work: Workspace) => DeclineReason,
) => Promise<Result<Records[K]>>;

export function createSubmitter(read: Reader, write: Write): Submit {
  return async (subjectKind, submission, locks, decide, findDeclineReason) => {
    const { actor, standard, idempotency } = submission;
    const key = idempotency && requestKey(actor.clientId, standard, idempotency.key);
    const id = newId();
    const decideRequest = (work: Workspace): Result<Records[typeof subjectKind]> => {
      const { idempotencyResult, request } = decideOnce(work, id, actor, submission, (context) =>
        decide(work, context),
      );
      if (idempotencyResult !== "new") return { idempotencyResult, request };
      const subject = work.find(subjectKind, request.subjectId ?? "");
      const declineReason = request.refusal && findDeclineReason?.(work);
      return { subject, declineReason, idempotencyResult, request };
    };
    const result = await write({ requestKey: [key], ...locks }, decideRequest, id);
    const { subjectId } = result.request;
    if (result.subject || !subjectId || result.idempotencyResult !== "new") return result;
    // An earlier run of this command made the subject.
    return { ...result, subject: await read.find(subjectKind, subjectId) };
  };
}

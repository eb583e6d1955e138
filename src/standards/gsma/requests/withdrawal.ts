import { Type } from "@sinclair/typebox";
import type { Request } from "../../../engine/requests.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import type { Call } from "../call.ts";
import { GsmaError, incorrectState, notAllowed } from "../errors.ts";
import { applyPatch, type Patch } from "../patch.ts";
import { readOutcome } from "./progress.ts";
import { renderState } from "./state.ts";

const StateChange = Type.Object({ status: OneOf(["failed"]) });

/** The one change to a request state that a client can make true: it gives up waiting for approval. */
export async function withdraw(call: Call, request: Request, patch: Patch): Promise<void> {
  const { engine } = call.services;
  if (call.namesUser)
    throw new GsmaError(notAllowed("Only the client itself withdraws its requests"));
  const outcome = await readOutcome(engine.read, request);
  const shown = renderState(request, outcome, call.casing, engine.clock.now());
  validate(StateChange, applyPatch(shown, patch, ["status"]));
  if (!(await engine.withdrawRequest(request.id))) {
    throw new GsmaError(incorrectState("The request does not wait for approval"));
  }
}

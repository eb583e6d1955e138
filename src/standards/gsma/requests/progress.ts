import { outcomeOfRequest, outcomeOfRun, type RequestOutcome } from "../../../engine/outcome.ts";
import type { Request } from "../../../engine/requests.ts";
import type { Reader } from "../../../engine/storage.ts";
import { detailsOf } from "./state.ts";

export function isAboutPayment(request: Request): boolean {
  const { resource } = detailsOf(request);
  return resource === "transaction" || resource === "billPayment";
}

/** What has come of the request by now. Its payment or batch is read after it, and so is no older. */
export async function readOutcome(read: Reader, request: Request): Promise<RequestOutcome> {
  const { subjectId = "" } = request;
  if (detailsOf(request).announcesLater) {
    return outcomeOfRun(request, await read.find("order", subjectId));
  }
  const payment = isAboutPayment(request) ? await read.find("payment", subjectId) : undefined;
  return outcomeOfRequest(request, payment);
}

import type { Account } from "../../engine/accounts/account.ts";
import type { Approval } from "../../engine/approvals/approval.ts";
import type { Consent } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import type { Announcer, Event, EventOf, Notice, Statuses } from "../../engine/events.ts";
import type { Records, RecordView } from "../../engine/write/workspace.ts";
/** A message for a client's address. Those about one resource arrive in order. */
export type Callback = Pick<Notice, "address" | "resourceId" | "message">;

/** What follows from an event: a callback, a task for the standard's `runJob`, or nothing. */
export type Announcement = Callback | { readonly task: Details } | undefined;

type Listener<Kind extends keyof Statuses, Subject = Records[Kind]> = (
  subject: Subject,
  event: EventOf<Kind>,
  records: RecordView,
) => Announcement;

/**
 * What a standard says about each kind of event. It hears only of its own records, and of every
 * account. A listener must be pure: it runs inside the engine's write, and may run again.
 */
export interface Listeners {
  readonly payment?: Listener<"payment">;
  readonly order?: Listener<"order">;
  readonly consent?: Listener<"consent">;
  readonly request?: Listener<"request">;
  /** Of approvals that grant, change or revoke a consent. */
  readonly approval?: Listener<"approval", { approval: Approval; consent: Consent }>;
  /** An account has no client, so only a task can follow. */
  readonly account?: (account: Account, event: EventOf<"account">) => { task: Details } | undefined;
}

/** Turns the engine's events into a standard's notices and jobs. */
export function announcerOf(standard: string, listeners: Listeners): Announcer {
  return (event, records) => {
    const said = ask(standard, listeners, event, records);
    if (!said) return [];
    if ("task" in said) return [{ owner: standard, dueAt: event.createdAt, task: said.task }];
    return noticesOf(standard, event.clientId ?? "", said);
  };
}

/** Whether the event changed the status of a record that existed before. */
export function isChange({ statusBefore, statusAfter }: EventOf<keyof Statuses>): boolean {
  return statusBefore !== undefined && statusBefore !== statusAfter;
}

/** Whether the event is that of a record's making. */
export function isCreation({ statusBefore }: EventOf<keyof Statuses>): boolean {
  return statusBefore === undefined;
}

/** For a callback that a standard queues itself, outside the engine's write. */
export function noticesOf(standard: string, clientId: string, callback?: Callback): Notice[] {
  return callback ? [{ standard, clientId, ...callback }] : [];
}

function ask(standard: string, on: Listeners, event: Event, records: RecordView): Announcement {
  const { resourceId: id } = event;
  const tell = <Kind extends "payment" | "order" | "consent" | "request">(
    listener: Listener<Kind> | undefined,
    told: EventOf<Kind>,
  ): Announcement => {
    const subject = listener && records.get(told.resourceKind, id);
    return subject?.standard === standard ? listener?.(subject, told, records) : undefined;
  };
  switch (event.resourceKind) {
    case "payment":
      return tell(on.payment, event);
    case "order":
      return tell(on.order, event);
    case "consent":
      return tell(on.consent, event);
    case "request":
      return tell(on.request, event);
    case "account":
      return on.account?.(records.get("account", id), event);
    case "approval": {
      const approval = records.get("approval", id);
      const consent = records.find("consent", approval.subjectId);
      if (consent?.standard !== standard) return undefined;
      return on.approval?.({ approval, consent }, event, records);
    }
  }
}

import type { PeriodUnit } from "../../engine/calendar.ts";
import type { ConsentStatus } from "../../engine/consents/consent.ts";
import { type Html, html } from "../html.ts";

const payments = (count: number): string => (count === 1 ? "one payment" : `${count} payments`);

export const english = {
  bank: "Payglot Bank",
  sandbox: "Sandbox: no real money moves here",
  footer: "We never ask for your password or code by phone, e-mail or text message.",
  menu: "Your account",
  approvals: "Approvals",
  consents: "Permissions",
  signOut: "Sign out",

  signIn: "Sign in",
  signInFor: (client: Html): Html =>
    html`Sign in to review a request from <strong>${client}</strong>.`,
  customerId: "Customer ID",
  password: "Password",
  next: "Continue",
  signInFailed:
    "The customer ID or password is wrong. After five wrong tries, sign-in is locked for 15 minutes.",
  providerFailed: "We could not sign you in. Please try again.",
  codeTitle: "Enter your one-time code",
  code: "One-time code",
  codeFailed: "The code is wrong. After five wrong tries, sign-in is locked for 15 minutes.",
  demoCustomers: "Demo customers",
  demoHint: "These are demo data. Choose one to sign in without typing.",
  demoCode: (code: string): string => `In the sandbox the code is always ${code}.`,
  cancelAndReturn: (client: Html): Html => html`Cancel and return to ${client}`,

  titleFor: {
    pay: "Approve this payment?",
    grant: "Allow these payments?",
    amend: "Allow this change?",
    revoke: "Cancel these payments?",
    funds_check: "Allow balance checks?",
    read: "Share your account information?",
    renew: "Confirm this permission?",
  },
  asksTo: {
    pay: (client: Html): Html =>
      html`<strong>${client}</strong> asks to make a payment from your account.`,
    grant: (client: Html): Html =>
      html`<strong>${client}</strong> asks to take money from your account on these terms.`,
    amend: (client: Html): Html =>
      html`<strong>${client}</strong> asks to change its permission to these terms.`,
    revoke: (client: Html): Html =>
      html`<strong>${client}</strong> asks to cancel what is still unpaid of this.`,
    funds_check: (client: Html): Html =>
      html`<strong>${client}</strong> asks to check that you have enough money when you pay.`,
    read: (client: Html): Html =>
      html`<strong>${client}</strong> asks to see information about your accounts.`,
    renew: (client: Html): Html =>
      html`<strong>${client}</strong> asks you to confirm a permission that you gave before.`,
  },
  compareNote: (note: Html): Html =>
    html`Check that your other device shows: <strong>${note}</strong>`,
  approve: "Approve",
  decline: "Decline",
  chooseAccount: "Choose the account",
  available: (money: Html): Html => html`${money} available`,
  needsApprovals: (count: number): string =>
    `This account needs ${count} approvals. Nothing is paid before the last one.`,
  approvalsSoFar: (count: number, required: number): string =>
    `${count} of ${required} approvals have been given.`,
  account: "Your account",
  payee: "To",
  tradingAs: (name: Html): Html => html`Trading as ${name}`,
  morePayees: (count: number): string => `and ${count} more`,
  reference: "Reference",
  fee: "Fee",
  thirdParty: "Given to",
  status: "Status",
  given: "Asked on",
  paidSoFar: "Paid so far",
  tally: (count: number, money: Html): Html => html`${money} in ${payments(count)}`,

  terms: {
    fundsCheck: "It is told only yes or no. It cannot see your balance or take money.",
    mayRead: {
      accounts: "It can see the accounts' names and numbers.",
      balances: "It can see their balances.",
      transactions: "It can see their transactions.",
    },
    readFrom: (day: string): string => `It sees no transaction before ${day}.`,
    readTo: (day: string): string => `It sees no transaction after ${day}.`,
    cannotPay: "It cannot take money.",
    maxFee: (fee: Html): Html => html`A fee of up to ${fee} may be added.`,
    anyPayee: "It may pay anyone.",
    anyAmount: "There is no limit on the amount.",
    single: (money: Html): Html => html`One payment of ${money}.`,
    fixedAmount: (money: Html): Html => html`Each payment is exactly ${money}.`,
    minAmount: (money: Html): Html => html`Each payment is at least ${money}.`,
    maxAmount: (money: Html): Html => html`Each payment is at most ${money}.`,
    maxCount: (count: number): string => `At most ${payments(count)} in all.`,
    maxValue: (money: Html): Html => html`At most ${money} in all.`,
    periodCount: (count: number, period: string, start: string): string =>
      `At most ${payments(count)} ${period}, counted from ${start}.`,
    periodValue: (money: Html, period: string, start: string): Html =>
      html`At most ${money} ${period}, counted from ${start}.`,
    firstPeriodValue: (money: Html): Html =>
      html`At most ${money} in what is left of the first such period.`,
    every: (count: number, unit: PeriodUnit): string =>
      count === 1 ? `each ${unit.slice(0, -1)}` : `every ${count} ${unit}`,
    scheduled: (money: Html, day: string): Html => html`${money} on ${day}.`,
    scheduledUpTo: (money: Html, day: string): Html => html`Up to ${money} on ${day}.`,
    dueDates: (start: string, period: string): string =>
      `Only on the due dates: ${start}, and then ${period}.`,
    dueDateCount: (count: number): string => `At most ${payments(count)} on each due date.`,
    from: (day: string): string => `Not before ${day}.`,
    until: (day: string): string => `Not after ${day}.`,
    ends: (moment: string): string => `The permission ends on ${moment}.`,
    noEnd: "The permission lasts until you withdraw it.",
    part: (position: number): string => `Part ${position}`,
  },

  cannotApprove: "You cannot approve this request",
  obstacle: {
    not_yours: "It is for an account that you cannot approve for.",
    several_approvers_needed:
      "The account needs several approvals, and this request allows only one.",
    ended: "It has expired, or has been withdrawn or answered.",
  },
  otherCustomer: "Sign in as someone else",
  returnTo: (client: Html): Html => html`Return to ${client}`,
  outcome: {
    approved: "You have approved the request",
    declined: "You have declined the request",
    abandoned: "The request has ended",
    expired: "The request has expired",
  },
  outcomeHint: "You can go back to where you started.",
  toApprovals: "See your approvals",

  approvalsTitle: "Waiting for your approval",
  noApprovals: "Nothing is waiting for you.",
  answerBy: (moment: string): string => `Answer by ${moment}`,
  review: "Review",
  consentsTitle: "Permissions you have given",
  firstPage: "First page",
  nextPage: "Next page",
  noConsents: "You have given no permissions.",
  purpose: { payments: "Payments", funds_check: "Balance checks", read: "Account information" },
  consentStatus: {
    awaiting_approval: "Waiting",
    active: "Active",
    suspended: "Paused",
    rejected: "Declined",
    revoked: "Withdrawn",
    expired: "Expired",
    finished: "Finished",
  } satisfies Record<ConsentStatus, string>,
  revoke: "Withdraw this permission",
  withdrawn: "This permission has been withdrawn. The terms below no longer apply.",
  revokeHint:
    "Withdrawing takes effect at once and cannot be undone. Payments already made stay made.",

  errorTitle: "Something went wrong",
  error: {
    notFound: "There is no such page, or it is not for you.",
    staleForm: "The form has expired. Go back, reload the page and try again.",
    otherBrowser: "This request was started in another browser. Start it again in this one.",
    refused: "The request that brought you here is not valid. Go back and try again.",
    failed: "We could not do that just now. Please try again in a moment.",
  },
};

export type Text = typeof english;

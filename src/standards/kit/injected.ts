/** A standard with rails of its own gives `rejected_payment` its effect too. */
export type StepFault = "failed_quote" | "failed_transfer" | "rejected_payment";

/** What a step is about, for a fault's scope. */
export interface FaultSubject {
  readonly standard: string;
  readonly clientId: string;
  /** The engine's ids of the accounts concerned. */
  readonly accountIds: readonly (string | undefined)[];
}

/** The sandbox's faults that only a standard can give an effect. */
export interface InjectedFaults {
  /** Whether `strikes` could be true. It costs nothing, where finding the subject may. */
  isArmed(kind: StepFault): boolean;
  /** Whether the step is to fail. Each true uses one of a fault's count, so ask once per step. */
  strikes(kind: StepFault, subject: FaultSubject): Promise<boolean>;
}

export const NO_FAULTS: InjectedFaults = { isArmed: () => false, strikes: async () => false };

export interface RequestState {
  readonly serverCorrelationId: string;
  readonly status: "pending" | "completed" | "failed";
  readonly notificationMethod: "callback" | "polling";
  readonly objectReference?: string;
  readonly pendingReason?: string;
  readonly expiryTime?: string;
  readonly pollLimit?: number;
  /** The prose's name, and the OpenAPI file's. */
  readonly errorReference?: object;
  readonly error?: object;
}

export interface Heartbeat {
  readonly serviceStatus: "available" | "degraded" | "unavailable";
  readonly delay?: number;
}

export interface Paging {
  readonly limit?: number;
  readonly offset?: number;
}

export interface Period extends Paging {
  readonly fromDateTime?: string;
  readonly toDateTime?: string;
}

/** Chooses among the accounts of one identifier. Only Payglot knows this parameter. */
export interface InCurrency {
  readonly currency?: string;
}

export interface Page<T> {
  readonly items: readonly T[];
  readonly total: number;
}

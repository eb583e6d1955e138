import type { KeyValue, Party } from "./fields.ts";

// What several resources have. The package does not export these.

export interface Remarks {
  readonly requestDate?: string;
  readonly customData?: readonly KeyValue[];
}

export interface Origin extends Remarks {
  readonly requestingOrganisation?: {
    readonly requestingOrganisationIdentifierType: "lei" | "swiftbic" | "organisationid";
    readonly requestingOrganisationIdentifier: string;
  };
}

export interface Dates {
  readonly creationDate?: string;
  readonly modificationDate?: string;
}

export interface Parties {
  readonly debitParty: Party;
  readonly creditParty: Party;
}

import { type TObject, type TProperties, type TSchema, Type } from "@sinclair/typebox";
import { OneOf } from "../../../http/validation.ts";
import { CurrencyAmount, DateTime, Fields, Text } from "../fields.ts";
import type { Version } from "../versions.ts";

/** Each address type by its name in v3.1, with its code in v4.0. */
export const ADDRESS_TYPES: Readonly<Record<string, string>> = {
  Business: "BIZZ",
  Correspondence: "CORR",
  DeliveryTo: "DLVY",
  MailTo: "MLTO",
  POBox: "PBOX",
  Postal: "ADDR",
  Residential: "HOME",
  Statement: "STAT",
};

export const PAYMENT_CONTEXTS = [
  "BillingGoodsAndServicesInAdvance",
  "BillingGoodsAndServicesInArrears",
  "EcommerceMerchantInitiatedPayment",
  "FaceToFacePointOfSale",
  "TransferToSelf",
  "TransferToThirdParty",
];

export function Codes(list: string, prefix = ""): TSchema {
  return OneOf(list.split(" ").map((code) => prefix + code));
}

function Each(maxLength: number, names: string): TProperties {
  return Object.fromEntries(names.split(" ").map((name) => [name, Text(maxLength)]));
}

const Country = Type.String({ pattern: "^[A-Z]{2}$", description: "two capital letters" });
const Lei = Type.String({ pattern: "^[A-Z0-9]{18}[0-9]{2}$", description: "an LEI" });
/** ISO 20022 adds to its external code lists every quarter, so only the form is checked. */
export const IsoCode = Type.String({ pattern: "^[A-Z0-9]{4}$", description: "a four-letter code" });
export const SupplementaryData = Type.Object({});
export const LocalInstrument = Codes(
  "BACS BalanceTransfer CHAPS Euro1 FPS Link MoneyTransfer Paym SEPACreditTransfer SEPAInstantCreditTransfer SWIFT Target2",
  "UK.OBIE.",
);

const olderAddress = {
  AddressType: OneOf(Object.keys(ADDRESS_TYPES)),
  ...Each(70, "Department SubDepartment StreetName"),
  ...Each(16, "BuildingNumber PostCode"),
  ...Each(35, "TownName CountrySubDivision"),
  Country,
  AddressLine: Type.Array(Text(70), { maxItems: 7 }),
};

const newerAddress = {
  ...olderAddress,
  AddressType: OneOf(Object.values(ADDRESS_TYPES)),
  ...Each(140, "StreetName BuildingName TownLocationName DistrictName CareOf TownName"),
  ...Each(70, "Floor Room"),
  ...Each(16, "UnitNumber PostBox"),
};

export const PostalAddress: Record<Version, TObject> = {
  "v3.1": Fields({}, olderAddress),
  "v4.0": Fields({}, newerAddress),
};

export function Agent(version: Version): TObject {
  const named = { SchemeName: Codes("UK.OBIE.BICFI"), Identification: Text(35), Name: Text(140) };
  const more = { PostalAddress: PostalAddress[version], ...(version === "v4.0" && { LEI: Lei }) };
  return Fields({}, { ...named, ...more });
}

const ReferredDocument = Fields(
  {},
  {
    Code: IsoCode,
    ...Each(35, "Issuer Number"),
    RelatedDate: DateTime,
    LineDetails: Type.Array(Type.String()),
  },
);

const StructuredRemittance = Fields(
  {},
  {
    ReferredDocumentInformation: Type.Array(ReferredDocument),
    ReferredDocumentAmount: Type.Integer({ minimum: -(2 ** 31), exclusiveMaximum: 2 ** 31 }),
    CreditorReferenceInformation: Fields({}, { Code: IsoCode, ...Each(35, "Issuer Reference") }),
    ...Each(256, "Invoicer Invoicee"),
    TaxRemittance: Text(140),
    AdditionalRemittanceInformation: Type.Array(Text(140), { maxItems: 3 }),
  },
);

export const Remittance: Record<Version, TObject> = {
  "v3.1": Fields({}, { Unstructured: Text(140), Reference: Text(35) }),
  "v4.0": Fields(
    {},
    { Structured: Type.Array(StructuredRemittance), Unstructured: Type.Array(Text(140)) },
  ),
};

export const UltimateParty = Fields(
  {},
  {
    Name: Text(140),
    Identification: Text(256),
    LEI: Lei,
    SchemeName: Codes("BBAN IBAN PAN Paym SortCodeAccountNumber Wallet", "UK.OBIE."),
    PostalAddress: PostalAddress["v4.0"],
  },
);

const ReportingDetail = Fields(
  {},
  {
    Type: Text(35),
    Date: DateTime,
    Country,
    Amount: CurrencyAmount,
    Information: Type.Array(Text(35)),
  },
);

const Reporting = Fields(
  {},
  {
    DebitCreditReportingIndicator: Codes("CRED DEBT BOTH"),
    Authority: Fields({}, { Name: Text(140), CountryCode: Country }),
    Details: Type.Array(ReportingDetail),
  },
);

/** What v4.0 adds to every `Initiation`. */
export const newerInitiation = {
  UltimateCreditor: UltimateParty,
  UltimateDebtor: UltimateParty,
  RegulatoryReporting: Type.Array(Reporting, { maxItems: 10 }),
};

const commonRisk = {
  MerchantCategoryCode: Type.String({ minLength: 3, maxLength: 4 }),
  MerchantCustomerIdentification: Text(70),
  BeneficiaryPrepopulatedIndicator: Type.Boolean(),
  BeneficiaryAccountType: Codes(
    "Business BusinessSavingsAccount Charity Collection Corporate Ewallet Government Investment ISA JointPersonal Pension Personal PersonalSavingsAccount Premier Wealth",
  ),
};

export const Risk: Record<Version, TObject> = {
  "v3.1": Fields(
    {},
    {
      ...commonRisk,
      PaymentContextCode: Codes(
        `BillPayment EcommerceGoods EcommerceServices Other PartyToParty PispPayee ${PAYMENT_CONTEXTS.join(" ")}`,
      ),
      // The misspelling is the standard's.
      ContractPresentInidicator: Type.Boolean(),
      PaymentPurposeCode: Type.String({ minLength: 3, maxLength: 4 }),
      DeliveryAddress: Fields(
        { TownName: Text(35), Country },
        {
          AddressLine: Type.Array(Text(70), { maxItems: 2 }),
          StreetName: Text(70),
          ...Each(16, "BuildingNumber PostCode"),
          CountrySubDivision: Text(35),
        },
      ),
    },
  ),
  "v4.0": Fields(
    {},
    {
      ...commonRisk,
      PaymentContextCode: OneOf(PAYMENT_CONTEXTS),
      ContractPresentIndicator: Type.Boolean(),
      PaymentPurposeCode: IsoCode,
      CategoryPurposeCode: IsoCode,
      DeliveryAddress: PostalAddress["v4.0"],
    },
  ),
};

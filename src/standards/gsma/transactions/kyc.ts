import { Type } from "@sinclair/typebox";
import countries from "i18n-iso-countries/index.js";
import { CLOSED, OneOf } from "../../../http/validation.ts";
import { OptionalText, RequiredText } from "../fields.ts";

// The library also lists XK, which ISO 3166 has not assigned.
const Country = OneOf(
  Object.keys(countries.getAlpha2Codes()).filter((code) => code !== "XK"),
  "an ISO 3166 alpha-2 code",
);
export const DeliveryMethod = OneOf(["directtoaccount", "agent", "personaldelivery"]);
export const OptionalCountry = Type.Optional(Country);
const OptionalDate = Type.Optional(Type.String({ format: "date" }));

const IdDocument = Type.Object(
  {
    idType: OneOf([
      "alienregistration",
      "birthcertificate",
      "drivinglicence",
      "employer",
      "healthcard",
      "marriagecertificate",
      "nationalidcard",
      "nationalregistration",
      "officialletter",
      "pancard",
      "passport",
      "seniorcitizenscard",
      "socialsecurity",
      "taxid",
      "votersid",
      // The prose and the OpenAPI file spell these two differently.
      "otherid",
      "otherId",
      "villageelderletter",
      "villageelderLetter",
    ]),
    idNumber: OptionalText(),
    issueDate: OptionalDate,
    expiryDate: OptionalDate,
    issuer: OptionalText(),
    issuerPlace: OptionalText(),
    issuerCountry: OptionalCountry,
    otherIdDescription: OptionalText(),
    otherIddescription: OptionalText(),
  },
  CLOSED,
);

const PostalAddress = Type.Object(
  {
    addressLine1: OptionalText(),
    addressLine2: OptionalText(),
    addressLine3: OptionalText(),
    city: OptionalText(),
    stateProvince: OptionalText(),
    postalCode: OptionalText(),
    country: Country,
  },
  CLOSED,
);

const Name = Type.Object(
  {
    title: OptionalText(),
    firstName: OptionalText(),
    middleName: OptionalText(),
    lastName: OptionalText(),
    fullName: OptionalText(),
    nativeName: OptionalText(),
  },
  CLOSED,
);

export const Kyc = Type.Object(
  {
    subjectName: Type.Optional(Name),
    gender: Type.Optional(OneOf(["m", "f", "u"])),
    dateOfBirth: OptionalDate,
    birthCountry: OptionalCountry,
    nationality: OptionalCountry,
    idDocument: Type.Optional(Type.Array(IdDocument, { maxItems: 10 })),
    postalAddress: Type.Optional(PostalAddress),
    contactPhone: OptionalText(),
    emailAddress: OptionalText(),
    occupation: OptionalText(),
    employerName: OptionalText(),
  },
  CLOSED,
);

export const InternationalTransferInformation = Type.Object(
  {
    originCountry: Country,
    receivingCountry: OptionalCountry,
    sendingServiceProviderCountry: OptionalCountry,
    quotationReference: Type.Optional(RequiredText),
    quoteId: Type.Optional(RequiredText),
    deliveryMethod: Type.Optional(DeliveryMethod),
    relationshipSender: OptionalText(),
    remittancePurpose: OptionalText(),
  },
  CLOSED,
);

openapi: 3.0.3
info:
  title: Payglot core contract
  version: "1"
  license: { name: Apache-2.0 }
  description: |
    What a provider's core serves so that Payglot can pay from its accounts. Any call may arrive
    twice, late, or from two instances at once. Payglot treats everything but a documented answer as
    an unknown outcome and asks again. Answer only what is durable.
security:
  - token: []
paths:
  /lookups:
    post:
      operationId: lookUp
      summary: Find accounts by an identifier or by a customer
      description: Changes nothing. It is a POST to keep account numbers out of access logs.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Query" }
      responses:
        "200":
          description: |
            For an identifier, at most one account per currency, the default one first. For a
            customer, every account that they hold or sign for. An empty list when there is none.
            Each account must list the identifier, or the customer, that was asked for.
          content:
            application/json:
              schema:
                type: object
                required: [accounts]
                properties:
                  accounts:
                    type: array
                    maxItems: 1000
                    items: { $ref: "#/components/schemas/Account" }
        "401": { $ref: "#/components/responses/WrongToken" }
  /accounts/{id}/balance:
    get:
      operationId: balance
      summary: Read an account's balance and state
      parameters:
        - { name: id, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: As the account stands now.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Balance" }
        "401": { $ref: "#/components/responses/WrongToken" }
        "404":
          description: No look-up ever returned this id. A closed account still has a balance.
  /accounts/{id}/transactions:
    get:
      operationId: transactions
      summary: List what was booked to an account (optional)
      description: |
        Everything booked, whoever caused it, newest first. Held money is not listed. A core that
        leaves this call out answers 404, 405 or 501.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string } }
        - {
            name: limit,
            in: query,
            required: true,
            schema: { type: integer, minimum: 1, maximum: 1000 },
          }
        - {
            name: after,
            in: query,
            description: The `next` of the page before.,
            schema: { type: string },
          }
        - {
            name: from,
            in: query,
            description: Booked then or later.,
            schema: { type: string, format: date-time },
          }
        - {
            name: to,
            in: query,
            description: Booked then or earlier.,
            schema: { type: string, format: date-time },
          }
      responses:
        "200":
          description: At most `limit` transactions, in a body of at most 1 MiB.
          content:
            application/json:
              schema:
                type: object
                required: [transactions]
                properties:
                  transactions:
                    type: array
                    maxItems: 1000
                    items: { $ref: "#/components/schemas/Transaction" }
                  next:
                    type: string
                    minLength: 1
                    maxLength: 256
                    description: Leads to the next page. Left out on the last.
        "401": { $ref: "#/components/responses/WrongToken" }
        "404":
          description: The core does not list transactions.
  /movements/{key}:
    parameters:
      - $ref: "#/components/parameters/Key"
    put:
      operationId: hold
      summary: Hold the money for a payment
      description: |
        Makes every check, on both sides, and sets the debit and the fee aside. The first call with
        a key decides; a later one changes nothing and gets the movement's present state. A hold
        lasts until it is posted or voided.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Movement" }
      responses:
        "200": { $ref: "#/components/responses/State" }
        "401": { $ref: "#/components/responses/WrongToken" }
        "409":
          description: The key was first used for another movement.
    get:
      operationId: status
      summary: Say what became of a key
      responses:
        "200": { $ref: "#/components/responses/State" }
        "401": { $ref: "#/components/responses/WrongToken" }
        "404": { $ref: "#/components/responses/UnknownKey" }
  /movements/{key}/post:
    parameters:
      - $ref: "#/components/parameters/Key"
    post:
      operationId: post
      summary: Book a held movement
      description: A held movement cannot be refused here. Any other is left as it is.
      responses:
        "200": { $ref: "#/components/responses/State" }
        "401": { $ref: "#/components/responses/WrongToken" }
        "404": { $ref: "#/components/responses/UnknownKey" }
  /movements/{key}/void:
    parameters:
      - $ref: "#/components/parameters/Key"
    post:
      operationId: void
      summary: Give a held movement's money back
      description: Any other movement is left as it is.
      responses:
        "200": { $ref: "#/components/responses/State" }
        "401": { $ref: "#/components/responses/WrongToken" }
        "404": { $ref: "#/components/responses/UnknownKey" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: The value of PAYGLOT_CORE_TOKEN. }
  parameters:
    Key:
      name: key
      in: path
      required: true
      description: The payment's id in Payglot.
      schema: { type: string, format: uuid }
  responses:
    WrongToken:
      description: The token is missing or wrong.
    UnknownKey:
      description: No hold with this key has arrived.
    State:
      description: The movement's present state.
      content:
        application/json:
          schema:
            type: object
            required: [key, state]
            properties:
              key: { type: string, format: uuid }
              state: { type: string, enum: [held, posted, voided, refused] }
              reason:
                type: string
                description: Why it was refused. `not_permitted` is the default, and covers the rest.
                enum:
                  - insufficient_funds
                  - debtor_unavailable
                  - creditor_unavailable
                  - max_balance_exceeded
                  - not_permitted
  schemas:
    Amount: { type: string, pattern: '^(0|[1-9][0-9]{0,17})(\.[0-9]{1,4})?$', example: "12.50" }
    SignedAmount: { type: string, pattern: '^-?(0|[1-9][0-9]{0,17})(\.[0-9]{1,4})?$' }
    Currency: { type: string, pattern: "^[A-Z]{3}$", description: An ISO 4217 code. }
    Name: { type: string, minLength: 1, maxLength: 256 }
    Query:
      type: object
      minProperties: 1
      maxProperties: 1
      additionalProperties: false
      properties:
        customer: { type: string }
        identifier:
          type: object
          required: [type, value]
          properties:
            type: { type: string, example: iban }
            value:
              type: string
              description: |
                An `msisdn` or `sortCodeAccountNumber` is digits alone, an `iban` is in capitals
                without spaces, and an `emailaddress` is in lower case. Others are as given.
                An `msisdn` has no 00 before its country code. One that a client typed with 00 is
                asked for with it first, and then without.
    Person:
      type: object
      required: [id, name]
      properties:
        id:
          type: string
          pattern: '^[^\s/]{1,128}$'
          description: The id under which the customer signs in.
        name: { $ref: "#/components/schemas/Name" }
    Account:
      type: object
      required: [id, currency, identifiers, holder]
      properties:
        id:
          type: string
          minLength: 1
          maxLength: 256
          description: Never changes and is never given to another account. Nor does its currency change.
        currency: { $ref: "#/components/schemas/Currency" }
        identifiers:
          type: object
          minProperties: 1
          description: By type, as in the admin API.
          additionalProperties: { $ref: "#/components/schemas/Name" }
        holder: { $ref: "#/components/schemas/Person" }
        signatories:
          type: array
          minItems: 1
          maxItems: 20
          description: Who may approve payments. The holder alone by default.
          items: { $ref: "#/components/schemas/Person" }
        approvalsRequired: { type: integer, minimum: 1, maximum: 20, default: 1 }
    Balance:
      type: object
      required: [state, balance, available]
      properties:
        state: { type: string, enum: [active, frozen, closed] }
        balance: { $ref: "#/components/schemas/SignedAmount" }
        available: { $ref: "#/components/schemas/SignedAmount" }
    Text: { type: string, maxLength: 1000 }
    Transaction:
      type: object
      description: One line of a statement, in the account's currency. A debit's amount is negative.
      required: [id, amount, bookedAt]
      properties:
        id: { type: string, minLength: 1, maxLength: 256, description: Unique within the account. }
        amount: { $ref: "#/components/schemas/SignedAmount" }
        bookedAt: { type: string, format: date-time }
        balanceAfter: { $ref: "#/components/schemas/SignedAmount" }
        key:
          {
            type: string,
            format: uuid,
            description: Required when one of Payglot's movements caused it.,
          }
        cause:
          type: string
          enum: [payment, reversal, fee, opening_balance, adjustment]
          default: payment
        counterparty:
          type: object
          properties:
            name: { $ref: "#/components/schemas/Text" }
            identifier: { $ref: "#/components/schemas/Text" }
        description: { $ref: "#/components/schemas/Text" }
        reference: { $ref: "#/components/schemas/Text" }
    Side:
      type: object
      description: Without an `account`, this side is at another institution.
      required: [amount, currency]
      properties:
        account: { type: string }
        name: { type: string }
        identifier: { type: string, example: "iban:DE02120300000000202051" }
        amount: { $ref: "#/components/schemas/Amount" }
        currency: { $ref: "#/components/schemas/Currency" }
    Movement:
      type: object
      description: The sides differ in amount only when they differ in currency.
      required: [debit, credit, fee]
      properties:
        debit: { $ref: "#/components/schemas/Side" }
        credit: { $ref: "#/components/schemas/Side" }
        fee:
          description: Taken from the debit side, in its currency, on top of its amount.
          allOf:
            - $ref: "#/components/schemas/Amount"
        description: { type: string, description: The third party's text for the statement. }
        reverses:
          type: string
          format: uuid
          description: The key of the movement that this one gives back, in whole or in part.

# Made-up data to start with: npm start -- --seed examples/seed.yaml
customers:
  - id: amina
    name: Amina Café (example)
    password: example-password
    accounts:
      - currency: KES
        balance: 25000.50
        identifiers:
          msisdn: +254700000001
        limits:
          maxAmount: 10000
          daily: { maxCount: 20, maxValue: 15000 }
  - id: water
    name: Water Company (example)
    accounts:
      - currency: KES
        identifiers:
          accountid: 007100
  - id: savings-group
    name: Savings Group (example)
    accounts:
      - currency: KES
        balance: 90000
        identifiers:
          walletid: group-1
        signatories: [amina, savings-group]
        approvalsRequired: 2

bills:
  - reference: WATER-0001
    payer: { msisdn: +254700000001 }
    payee: { accountid: 007100 }
    currency: KES
    amount: 1200
    minimumAmount: 200
    dueDate: 2030-01-31

clients:
  # Speaks for the water company, so it needs a mandate or an approval to debit anyone else.
  - clientId: water-billing
    clientSecret: example-secret-change-me
    customerId: water
    gsma:
      flow: synchronous

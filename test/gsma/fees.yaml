fees:
  - { product: gsma/transfer, fixed: "1" }
  - { product: gsma/disbursement, currency: USD, fixed: "0.25" }
  - { product: gsma/inttransfer, currency: USD, fixed: "3" }
  - { product: gsma/adjustment, currency: EUR, fixed: "0.50" }
  - { product: gsma/deposit, currency: EUR, fixed: "0.50" }
  - { product: gsma/withdrawal, currency: EUR, fixed: "0.50" }
  - { product: gsma/merchantpay, currency: EUR, fixed: "0.50" }
  - { product: gsma/billpay, currency: EUR, fixed: "0.50" }
  - { product: gsma/disbursement, currency: EUR, fixed: "0.50" }
rates:
  GBP/RWF: "1800"

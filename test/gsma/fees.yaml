fees:
  - { product: gsma/transfer, fixed: "1" }
  - { product: gsma/disbursement, fixed: "0.25" }
  - { product: gsma/inttransfer, currency: USD, fixed: "3" }

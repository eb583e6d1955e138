fees:
  - { product: gsma, fixed: "0.10" }
  - { product: uk/chaps, fixed: "0.20" }
  - { product: uae, fixed: "0.30" }
  - { product: berlin, fixed: "0.40" }
  - { product: mojaloop/outgoing, fixed: "0.50" }
  - { product: mojaloop/incoming, fixed: "0.25" }
rates:
  GBP/RWF: "1800"
  AED/RWF: "400"

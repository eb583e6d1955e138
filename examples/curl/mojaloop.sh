#!/usr/bin/env bash
# Mojaloop: a new PISP links an account and pays someone at another bank. Needs curl, jq, and Node to sign.
set -euo pipefail
SANDBOX=${1:-.payglot/sandbox.json}
get() { jq -r "$1" "$SANDBOX"; }
call() { curl -sS --fail-with-body "$@"; }
uuid() { node -p 'crypto.randomUUID()'; }
admin() { call -H "Authorization: Bearer $(get .adminToken)" "$(get '.adminUrl // .url')$1" "${@:2}"; }
PISP=pisp-$(uuid | cut -c-8) DFSP=$(get .mojaloop.dfspId)
admin /admin/clients -o /dev/null -d '{"clientId": "'"$PISP"'", "redirectUris": ["https://tpp.example/callback"],
  "mojaloopCallbackUrl": "'"$(get .url)/sandbox/inbox/$PISP"'"}'
send() { call -X "$1" "$(get .url)/mojaloop$2" -H "FSPIOP-Source: $PISP" -H "FSPIOP-Destination: ${TO-$DFSP}" \
  -H "Date: $(node -p 'new Date().toUTCString()')" -H 'Content-Type: application/json' "${@:3}"; }
callback() {
  for _ in $(seq 100); do
    body=$(admin "/sandbox/inbox?name=$PISP" | jq -c --arg start "$1" \
      'first(.[] | select("\(.method) \(.path)" | startswith($start))).body')
    if [ -n "$body" ]; then echo "$body"; return; fi
    sleep 0.2
  done
  echo "No callback $1" >&2; return 1
}
KEY=$(node -p 'crypto.generateKeyPairSync("ec", {namedCurve: "P-256"}).privateKey.export({type: "pkcs8", format: "pem"})')
key() { KEY=$KEY node -p "const c = require('crypto'), key = process.env.KEY, text = process.argv[1]; $1.toString('base64url')" "${2-}"; }

send GET /accounts/demo-alice
account=$(callback 'PUT /accounts' | jq -r 'first((.accountList // .accounts)[] | select(.currency == "USD")).address')
scopes='[{"actions": ["ACCOUNTS_TRANSFER"], "address": "'"$account"'"}]' request=$(uuid)
send POST /consentRequests -d '{"consentRequestId": "'"$request"'", "userId": "demo-alice", "scopes": '"$scopes"',
  "authChannels": ["OTP"], "callbackUri": "https://tpp.example/callback"}'
callback 'PUT /consentRequests' >/dev/null
send PATCH "/consentRequests/$request" -d '{"authToken": "123456"}'
consent=$(callback 'POST /consents' | jq -cS '{consentId, scopes}')
send PUT "/consents/$(jq -r .consentId <<<"$consent")" -d '{"scopes": '"$scopes"', "status": "ISSUED", "credential": {
  "credentialType": "GENERIC", "status": "PENDING", "genericPayload": {
  "publicKey": "'"$(key 'c.createPublicKey(key).export({type: "spki", format: "der"})')"'",
  "signature": "'"$(key 'c.sign("sha256", Buffer.from(c.hash("sha256", text)), key)' "$consent")"'"}}}'
callback 'PATCH /consents' >/dev/null

TO= send GET /parties/MSISDN/+44012345679
send POST /thirdpartyRequests/transactions -d '{"transactionRequestId": "'"$(uuid)"'",
  "payer": {"partyIdType": "THIRD_PARTY_LINK", "partyIdentifier": "'"$account"'", "fspId": "'"$DFSP"'"},
  "payee": '"$(callback 'PUT /parties' | jq .party)"', "amountType": "RECEIVE", "amount": {"amount": "20", "currency": "USD"},
  "transactionType": {"scenario": "TRANSFER", "initiator": "PAYER", "initiatorType": "CONSUMER"},
  "expiration": "2999-01-01T00:00:00.000Z"}'
terms=$(callback 'POST /thirdpartyRequests/authorizations')
send PUT "/thirdpartyRequests/authorizations/$(jq -r .authorizationRequestId <<<"$terms")" -d '{
  "responseType": "ACCEPTED", "signedPayload": {"signedPayloadType": "GENERIC",
  "genericSignedPayload": "'"$(key 'c.sign("sha256", Buffer.from(text), key)' "$(jq -r .challenge <<<"$terms")")"'"}}'
callback 'PATCH /thirdpartyRequests/transactions' | jq

/** One sheet for the console and the API reference. */
export const STYLE = `
:root {
  --ink: #14212e; --muted: #526170; --line: #dde4ea; --ground: #f5f7f9; --navy: #0c2b45;
  --action: #0a6158; --danger: #a8231c; --mint: #5fd6c3; --arrow: #3c5266;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { display: grid; grid-template-columns: 13rem minmax(0, 1fr); min-height: 100vh; margin: 0; background: #fff; color: var(--ink); font: .9rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif; overflow-wrap: anywhere; }
body.plain { display: block; }
.plain main { max-width: 36rem; margin: 2rem auto; }
header { padding: 1rem .75rem; background: var(--navy); color: #fff; }
header a { color: #fff; text-decoration: none; }
.brand { display: flex; align-items: center; gap: .5rem; margin: 0; padding: .25rem .6rem; font-size: 1.1rem; font-weight: 650; white-space: nowrap; }
.brand::before { content: ""; flex: none; width: 1.15rem; height: 1.15rem; border: .3rem solid var(--mint); border-radius: 50% 50% 50% 10%; }
.mode { padding: 0 .4rem; border-radius: .25rem; background: #ffe9a8; color: #4a3600; font-size: .7rem; }
.mode.live { background: var(--mint); color: var(--navy); }
nav { position: sticky; top: 1rem; display: flex; flex-direction: column; gap: 2px; margin-top: 1rem; }
nav a, nav button { display: block; width: 100%; padding: .4rem .6rem; border: 0; border-radius: .375rem; background: none; color: #cfdce7; font-weight: 400; text-align: left; white-space: normal; }
nav a:hover, nav button:hover { background: #ffffff14; filter: none; }
nav a[aria-current="page"] { background: #ffffff22; color: #fff; font-weight: 600; }
nav .apart { margin-top: 1rem; }
main { width: 100%; max-width: 82rem; padding: 1.5rem 2rem 3rem; }
.title { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .5rem 1rem; margin-bottom: 1rem; }
.title p, .crumb { margin: 0; }
h1 { margin: 0; font-size: 1.5rem; line-height: 1.25; }
h2 { margin: 1.5rem 0 .6rem; font-size: 1.05rem; }
h3 { margin: 0; font-size: 1rem; }
a { color: var(--action); }
td a { text-decoration-color: #0a615855; }
:focus-visible { outline: 3px solid #1a73e8; outline-offset: 1px; }
header :focus-visible { outline-color: #ffe9a8; }
small, .hint { color: var(--muted); font-size: .82rem; }
td small, dd small, .history small { display: block; }
code, pre { font: .8rem/1.5 var(--mono); }
pre { margin: 0 0 .5rem; padding: .6rem .75rem; border: 1px solid var(--line); border-radius: .375rem; background: var(--ground); white-space: pre-wrap; }
pre .name { color: var(--muted); }
.copy { float: right; margin: .35rem .35rem 0 .25rem; display: none; min-height: 1.5rem; padding: 0 .5rem; border-color: var(--line); background: #fff; color: var(--muted); font-size: .75rem; }
.can-copy .copy { display: block; }
time, .money { font-variant-numeric: tabular-nums; }
time, td .money { overflow-wrap: normal; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.label { margin: .5rem 0 .25rem; color: var(--muted); font-size: .78rem; font-weight: 600; }
.empty { margin: 0 0 .5rem; padding: 1.5rem; border: 1px dashed #b9c4ce; border-radius: .5rem; color: var(--muted); text-align: center; }
.notice { padding: .6rem .9rem; border-left: 4px solid var(--action); border-radius: .25rem; background: #e9f6f3; }
.notice.bad, .finding { border-left: 4px solid var(--danger); background: #fdf1f0; }
.finding { margin: .75rem 0; padding: .6rem .9rem .4rem; border-radius: .25rem; }
.finding > p { margin: 0; }
.finding pre { background: #fff; }
.reason { color: var(--danger); }
.badge { display: inline-block; padding: 0 .5rem; border-radius: 1rem; background: #e6ebf0; font-size: .78rem; font-weight: 550; white-space: nowrap; }
.badge.good { background: #d5f2e6; color: #06463f; }
.badge.bad { background: #fde0de; color: #8c1a14; }
.badge.waits { background: #fff0c2; color: #5c4300; }
button, .button { display: inline-block; min-height: 2.1rem; padding: .3rem .9rem; border: 1px solid var(--action); border-radius: .375rem; background: var(--action); color: #fff; font: inherit; font-weight: 600; text-decoration: none; white-space: nowrap; cursor: pointer; }
button:hover, .button:hover { filter: brightness(.94); }
.second { border-color: #b9c4ce; background: #fff; color: var(--ink); }
.danger { border-color: var(--danger); background: #fff; color: var(--danger); }
td button { min-height: 1.75rem; padding: .1rem .6rem; }
.buttons, .fields, .pager { display: flex; flex-wrap: wrap; align-items: end; gap: .5rem; }
.fields { margin: .75rem 0 1rem; gap: .75rem; }
.fields label { flex: 1 1 10rem; max-width: 22rem; color: var(--muted); font-size: .78rem; font-weight: 600; }
.fields .wide { flex: 3 1 16rem; max-width: 32rem; }
input, select { display: block; width: 100%; height: 2.1rem; padding: .3rem .5rem; border: 1px solid #8593a0; border-radius: .375rem; background: #fff; color: var(--ink); font: 400 .9rem system-ui, sans-serif; }
.check { display: flex; align-items: center; gap: .5rem; min-height: 2.1rem; margin-right: .5rem; }
.check input { width: 1.1rem; height: 1.1rem; }
.pager { align-items: center; justify-content: end; }
meter { display: block; width: 8rem; height: .8rem; }
.number meter { margin-left: auto; }
table { width: 100%; border-collapse: collapse; }
th { color: var(--muted); font-size: .78rem; font-weight: 600; text-align: left; white-space: nowrap; }
th, td { padding: .5rem .6rem; border-bottom: 1px solid var(--line); vertical-align: top; }
td { min-width: 6rem; }
tr > :first-child { padding-left: 0; }
tr > :last-child { padding-right: 0; }
.number { text-align: right; }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(11rem, 1fr)); gap: .75rem 1.5rem; margin: 0 0 1rem; padding: 1rem; border-radius: .5rem; background: var(--ground); }
dt { color: var(--muted); font-size: .78rem; }
dd { margin: 0; }
details { margin: .5rem 0; }
summary { padding: .15rem 0; cursor: pointer; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 0 1rem; }
.split { display: grid; grid-template-columns: minmax(0, 1fr) 17rem; gap: 0 2rem; }
.history { margin: 0; padding: 0; list-style: none; }
.history li { padding: .25rem 0; }
.history time { float: right; color: var(--muted); }
.cards { display: grid; gap: .75rem; }
.card { padding: .9rem 1rem; border: 1px solid var(--line); border-radius: .5rem; }
.card .title { margin: 0; }
.card p { margin: .2rem 0; }
.card details { margin-bottom: 0; }
.steps li { margin: .4rem 0; }
.steps small { display: block; }

.diagram { border: 1px solid var(--line); border-radius: .5rem; }
.lanes { position: relative; height: 2.75rem; margin: 0; }
.lanes span { position: absolute; top: .75rem; padding: .25rem .6rem; border-radius: .375rem; background: var(--navy); color: #fff; font-size: .8rem; font-weight: 600; white-space: nowrap; }
.lanes :nth-child(1) { left: .5rem; }
.lanes :nth-child(2) { left: 60%; transform: translateX(-50%); background: var(--action); }
.lanes :nth-child(3) { right: .5rem; }
.diagram ol { --lifeline: linear-gradient(#c3cdd6, #c3cdd6); margin: 0; padding: 0 0 .5rem; list-style: none; background: var(--lifeline) 4% 0 / 2px 100% no-repeat, var(--lifeline) 60% 0 / 2px 100% no-repeat, var(--lifeline) 96% 0 / 2px 100% no-repeat; }
.diagram li > details { margin: 0; }
.diagram li > details > summary { display: block; padding: .3rem 0 .5rem; }
.diagram li > details > summary::-webkit-details-marker { display: none; }
.diagram li > details > summary:hover, .diagram li > details[open] > summary { background: #0a61580f; }
.arrows { display: block; width: 56%; margin-left: 4%; text-align: center; }
.from-customer .arrows, .from-rails .arrows { width: 36%; margin-left: 60%; }
.ask, .answer { position: relative; display: block; padding: .15rem .75rem; border-bottom: 2px solid var(--arrow); line-height: 1.3; }
.answer { border-bottom: 1px dashed var(--arrow); }
.from-payglot { --arrow: #6b3fb5; }
.ask::after, .answer::after { content: ""; position: absolute; bottom: -6px; border: 5px solid transparent; }
.answer::after { bottom: -5.5px; }
.from-client .ask::after, :is(.from-payglot, .from-customer, .from-rails) .answer::after { right: -5px; border-left: 9px solid var(--arrow); }
.from-client .answer::after, :is(.from-payglot, .from-customer, .from-rails) .ask::after { left: -4px; border-right: 9px solid var(--arrow); }
.from-within .arrows { width: 64%; margin-left: 28%; padding: .2rem .5rem; border: 1px dashed var(--arrow); border-radius: .375rem; background: var(--ground); line-height: 1.3; }
.from-within small { display: block; }
.opened { padding: .1rem 1rem .5rem; border-block: 1px solid var(--line); background: #fff; }

.operation { margin: 0; border-bottom: 1px solid var(--line); }
.operation > summary { padding: .5rem 0; }
.operation > summary small { margin-left: .5rem; }
.operation > div { padding: 0 0 1rem 1rem; }
.method { display: inline-block; width: 4rem; border-radius: .25rem; background: #e1ecfb; color: #123f7a; font: 600 .72rem/1.7 var(--mono); text-align: center; }
.method.post { background: #d5f2e6; color: #06463f; }
.method.put, .method.patch { background: #fff0c2; color: #5c4300; }
.method.delete { background: #fde0de; color: #8c1a14; }
.schema { margin: 0; padding: 0 0 0 .75rem; border-left: 2px solid var(--line); list-style: none; }
.schema li { padding: .15rem 0; }
.schema details { margin: 0; }

@media (min-width: 64rem) {
  td time, td .money { white-space: nowrap; }
  td .client { display: block; max-width: 10rem; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
  td .buttons { flex-wrap: nowrap; }
}
@media (max-width: 64rem) {
  .split { display: block; }
}
@media (max-width: 52rem) {
  body { display: block; }
  header { padding: .5rem; }
  nav { position: static; flex-direction: row; margin-top: .25rem; overflow-x: auto; }
  nav > * { flex: none; }
  nav a, nav button { width: auto; white-space: nowrap; }
  nav .apart { margin: 0; }
  main { padding: 1rem 1rem 2rem; }
  h1 { font-size: 1.25rem; }
  dl { grid-template-columns: repeat(auto-fill, minmax(8rem, 1fr)); gap: .75rem; }
  thead { display: none; }
  table, tbody, tr { display: block; }
  tr { padding: .5rem 0; border-bottom: 1px solid var(--line); }
  td, td.number { display: grid; grid-template-columns: 5.5rem minmax(0, 1fr); padding: .1rem 0; border: 0; text-align: left; }
  td:has(> div:empty) { display: none; }
  td::before { content: attr(data-label); color: var(--muted); font-size: .78rem; line-height: 1.75; }
  .number meter { margin-left: 0; }
  [role="search"] label:not(.wide) { flex-basis: 5rem; }
  .ask, .answer { padding-inline: .4rem; }
  .ask code { font-size: .7rem; }
  .lanes span { padding-inline: .35rem; font-size: .72rem; }
  .opened { padding-inline: .5rem; }
  .operation > summary small { display: block; margin: 0; }
  .operation > div { padding-left: 0; }
}
`;

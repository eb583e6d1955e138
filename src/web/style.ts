// Logical properties throughout, so that one sheet serves both directions of writing.
export const STYLE = `
:root {
  --ink: #14212e; --muted: #4d5d6c; --line: #d8e0e7; --paper: #fff; --ground: #f1f4f7;
  --navy: #0c2b45; --action: #0a6158; --danger: #a8231c;
}
* { box-sizing: border-box; }
body {
  margin: 0; background: var(--ground); color: var(--ink);
  font: 1rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", "Noto Sans Arabic", sans-serif;
  overflow-wrap: anywhere;
}
header { background: var(--navy); color: #fff; }
header a, header .link { color: #fff; }
.ribbon { margin: 0; padding: .25rem 1rem; background: #ffe9a8; color: #4a3600; font-size: .875rem; text-align: center; }
.bar, nav { display: flex; align-items: center; gap: 1.25rem; max-inline-size: 38rem; margin-inline: auto; padding-inline: 1.25rem; }
.bar { justify-content: space-between; padding-block: 1rem; }
.brand { display: flex; align-items: center; gap: .6rem; font-size: 1.2rem; font-weight: 650; }
.brand::before { content: ""; inline-size: 1.4rem; block-size: 1.4rem; border: .35rem solid #5fd6c3; border-radius: 50% 50% 50% 10%; }
nav a { padding-block: .65rem; border-block-end: 3px solid transparent; text-decoration: none; }
nav a[aria-current="page"] { border-color: #5fd6c3; font-weight: 600; }
nav form { margin-inline-start: auto; }
main {
  max-inline-size: 35.5rem; margin: 2rem auto 0; padding: 2rem; background: var(--paper);
  border-radius: .75rem; box-shadow: 0 1px 3px #0c2b4524;
}
footer { max-inline-size: 35.5rem; margin-inline: auto; padding: 1.5rem 1.25rem; color: var(--muted); font-size: .875rem; text-align: center; }
h1 { margin-block: 0 .75rem; font-size: 1.5rem; line-height: 1.25; }
h2 { margin-block: 1.75rem .5rem; font-size: 1.05rem; }
a { color: var(--action); }
:focus-visible { outline: 3px solid #1a73e8; outline-offset: 2px; }
header :focus-visible { outline-color: #ffe9a8; }
.hint, small { color: var(--muted); font-size: .9rem; }
.amount { margin-block: .5rem; font-size: 2.25rem; font-weight: 650; }
.mark { display: grid; place-items: center; inline-size: 3.5rem; block-size: 3.5rem; margin-block: 1.25rem; border-radius: 50%; background: #e6ebf0; }
.mark::before { content: ""; inline-size: 1.4rem; border-bottom: 4px solid var(--muted); }
.mark.approved { background: #d9f2ec; }
.mark.approved::before { height: .85rem; border: solid var(--action); border-width: 0 0 4px 4px; transform: translateY(-15%) rotate(-45deg); }
.notice { padding: .75rem 1rem; border-inline-start: 4px solid var(--action); border-radius: .25rem; background: #e9f6f3; }
.notice.error { border-color: var(--danger); background: #fdeeed; }
label, legend { display: block; margin-block: 1.1rem .3rem; padding: 0; font-weight: 600; }
fieldset { margin: 0; padding: 0; border: 0; min-inline-size: 0; }
input:not([type="radio"]) { inline-size: 100%; padding: .7rem .75rem; border: 1px solid #76838f; border-radius: .5rem; font: inherit; }
.code { font-size: 1.4rem !important; letter-spacing: .3em; }
.choice { display: flex; align-items: center; gap: .75rem; margin-block: .5rem; padding: .75rem 1rem; border: 1px solid var(--line); border-radius: .5rem; font-weight: 400; cursor: pointer; }
.choice:has(:checked) { border-color: var(--action); background: #e9f6f3; }
.choice input { flex: none; inline-size: 1.25rem; block-size: 1.25rem; margin: 0; accent-color: var(--action); }
.choice small, .rows small, dd small { display: block; }
.actions { display: flex; flex-wrap: wrap; gap: .75rem; margin-block-start: 1.5rem; }
.button { text-align: center; text-decoration: none; }
button, .button { min-block-size: 3rem; padding: .6rem 1.25rem; border: 2px solid var(--action); border-radius: .5rem; background: var(--action); color: #fff; font: inherit; font-weight: 600; cursor: pointer; }
.actions button, .actions .button { flex: 1 1 10rem; }
button:hover { filter: brightness(.92); }
button.second { background: var(--paper); color: var(--action); }
button.danger { border-color: var(--danger); background: var(--paper); color: var(--danger); }
button.link { min-block-size: 2.75rem; padding: 0; border: 0; background: none; font-weight: 400; text-decoration: underline; }
main button.link { color: var(--action); }
.people { display: grid; grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr)); gap: .5rem; }
.people button { inline-size: 100%; block-size: 100%; border: 1px solid var(--line); background: var(--ground); color: var(--ink); font-weight: 500; text-align: start; }
.terms { margin: 0; padding-inline-start: 1.25rem; }
.terms li { margin-block: .4rem; }
.terms li::marker { color: var(--action); }
dl { margin-block: 1.25rem; border-block-start: 1px solid var(--line); }
dl div { display: flex; justify-content: space-between; gap: 1.5rem; padding-block: .65rem; border-block-end: 1px solid var(--line); }
dt { flex: none; max-inline-size: 45%; color: var(--muted); }
dd { margin: 0; font-weight: 550; text-align: end; }
dd small { font-weight: 400; }
.rows { margin: 0; padding: 0; list-style: none; }
.rows a { display: flex; align-items: center; justify-content: space-between; gap: 1rem; padding-block: .9rem; border-block-end: 1px solid var(--line); color: inherit; text-decoration: none; }
.rows a:hover strong { text-decoration: underline; }
.rows li:last-child a { border: 0; }
.pager { display: flex; gap: 1.5rem; }
.pager a { padding-block: .6rem; }
.badge { flex: none; padding: .15rem .65rem; border-radius: 1rem; background: #e6ebf0; font-size: .85rem; }
.badge.active { background: #d9f2ec; color: #06463f; }
@media (max-width: 38rem) {
  main { margin: 0; padding: 1.5rem 1.25rem; border-radius: 0; }
}
`;

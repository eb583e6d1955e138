export const migrations = [
  `CREATE TABLE mojaloop_records (
     key text COLLATE "C" PRIMARY KEY,
     alias text COLLATE "C",
     version integer NOT NULL,
     timer_id bigint,
     state json NOT NULL
   ) WITH (fillfactor = 70);
   CREATE UNIQUE INDEX ON mojaloop_records (alias) WHERE alias IS NOT NULL`,
  // A state with an ILP packet is just large enough to be compressed, at every step, by default.
  "ALTER TABLE mojaloop_records SET (toast_tuple_target = 8160)",
];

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
  `CREATE FUNCTION mojaloop_require(is_unchanged boolean) RETURNS void LANGUAGE plpgsql AS $$
   BEGIN
     IF NOT is_unchanged THEN
       RAISE serialization_failure USING MESSAGE = 'A Mojaloop record has changed';
     END IF;
   END $$`,
];

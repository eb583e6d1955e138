/** Given on the command line, so that they hold whatever the cluster's own files say. */
const SETTINGS = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",

  fsync: "on",
  synchronous_commit: "on",
  full_page_writes: "on",

  shared_buffers: "64MB",
  max_wal_size: "512MB",
  // The default keeps three more processes, which pay off only for large scans.
  io_method: "sync",
  jit: "off",

  log_destination: "stderr",
  logging_collector: "off",
  log_checkpoints: "off",
  // This level leaves out ERROR, whose text quotes values; the client is told those anyway.
  log_min_messages: "log",
  log_error_verbosity: "terse",
  log_statement: "none",
  log_min_error_statement: "panic",
  log_parameter_max_length: "0",
};

export function settingArguments(port: number): string[] {
  return Object.entries({ ...SETTINGS, port }).map(([name, value]) => `--${name}=${value}`);
}

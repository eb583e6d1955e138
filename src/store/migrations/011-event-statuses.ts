// Earlier events keep only their type, which for a change of status is the status reached.
export const eventStatuses = "ALTER TABLE events ADD status_before text, ADD status_after text";

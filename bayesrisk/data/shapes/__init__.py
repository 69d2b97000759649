"""From a `Table` and the roles of its columns to `Observations`."""

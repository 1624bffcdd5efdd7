"""Why acceptance is a proof. These are the files that a referee should read."""

"""Each kind of result as sentences, tables and a record, for the terminal and the reports alike."""

"""The TX81Z as data: parameter tables, records, SysEx and archive text. No I/O."""

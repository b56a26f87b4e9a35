# pre-commit shuffles and splits its list of files, so no hook judges completeness.
# Each runs as one process, since snowcheck spreads files over the cores itself.
- id: snowcheck
  name: snowcheck
  description: Check Snow CCI NetCDF files.
  entry: snowcheck check --partial
  language: python
  files: (?i)\.nc4?$  # a wrong suffix is a finding, so it must not be skipped
  require_serial: true
- id: snowcheck-stamp
  name: snowcheck stamp
  description: Mend the metadata of Snow CCI NetCDF files. Fails when it changed one.
  entry: snowcheck stamp --exit-non-zero-on-change
  language: python
  files: \.nc$
  require_serial: true
- id: snowcheck-rules
  name: snowcheck rule sets
  description: Validate snowcheck rule sets.
  entry: snowcheck validate
  language: python
  files: (^|/)[^/]*rules/[^/]+\.ya?ml$
  require_serial: true

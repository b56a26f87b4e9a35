# pre-commit shuffles and splits its list of files, so no hook judges completeness.
# Each runs as one process, since snowcheck spreads files over the cores itself.
# Each takes links too, which pre-commit skips by default, and as which git-annex and DataLad keep their files.
- id: snowcheck
  name: snowcheck
  description: Check Snow CCI NetCDF files.
  entry: snowcheck check --partial
  language: python
  files: (?i)\.nc4?$  # a wrong suffix is a finding, so it must not be skipped
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-cdl
  name: snowcheck CDL
  description: Check what CDL headers and templates of Snow CCI products state.
  entry: snowcheck check --partial
  language: python
  files: (?i)\.cdl$
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-stamp
  name: snowcheck stamp
  description: Mend the metadata of Snow CCI NetCDF files. Fails when it changed one.
  entry: snowcheck stamp --exit-non-zero-on-change
  language: python
  files: \.nc$
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-rules
  name: snowcheck rule sets
  description: Validate snowcheck rule sets.
  entry: snowcheck validate --skip-other-yaml
  language: python
  files: (^|/)[^/]*rules/[^/]+\.ya?ml$
  types: []
  types_or: [file, symlink]
  require_serial: true

# pre-commit shuffles and splits its list of files, so no hook judges completeness.
# Each runs as one process, since snowcheck spreads files over the cores itself.
# Each takes links too, which pre-commit skips by default, and as which git-annex and DataLad keep their files.
- id: snowcheck
  name: snowcheck
  description: Checks Snow CCI NetCDF files.
  entry: snowcheck check --partial
  language: python
  files: (?i)\.nc4?$  # a wrong suffix is a finding, so it must not be skipped
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-cdl
  name: snowcheck CDL
  description: Checks the headers and templates of Snow CCI products that are written in CDL.
  entry: snowcheck check --partial
  language: python
  files: (?i)\.cdl$
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-stamp
  name: snowcheck stamp
  description: Fixes the metadata of Snow CCI NetCDF files. It fails if it changed a file, or if an error remains.
  entry: snowcheck stamp --exit-non-zero-on-change
  language: python
  files: \.nc$
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-rules
  name: snowcheck rule sets
  description: Validates rule sets, which are the YAML files that describe products to snowcheck.
  entry: snowcheck validate --skip-other-yaml
  language: python
  files: (^|/)[^/]*rules/[^/]+\.ya?ml$
  types: []
  types_or: [file, symlink]
  require_serial: true

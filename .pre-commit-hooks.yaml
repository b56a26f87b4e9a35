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
  description: Validates the configuration, and the rule sets that describe products to snowcheck.
  entry: snowcheck validate --skip-other-yaml
  language: python
  files: &settings (^|/)([^/]*rules/[^/]+\.ya?ml|snowcheck\.toml|pyproject\.toml)$
  types: []
  types_or: [file, symlink]
  require_serial: true
- id: snowcheck-templates
  name: snowcheck CDL, after a change of the rules
  description: Checks all CDL files again when a rule set or the configuration has changed.
  entry: sh -c 'git ls-files -z -- ":(icase)*.cdl" | xargs -0 -r snowcheck check --partial "$@"' sh
  language: python
  files: *settings
  types: []
  types_or: [file, symlink]
  pass_filenames: false

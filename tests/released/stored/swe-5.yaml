format: 1
name: swe
versions:
  "5.0":
    extends: "1.0"
    source: a producer's own specification
    cf: "1.9"
    standards: "2.3"
    end: 2025-12-31
    doi: {SWE: 10.5285/example}
    codes:
      -15: {meaning: Lake, surface: water, static: true, colour: "#336699"}
    layers:
      value: {flags: [-30, -20, -15, -10, -1, 0]}
    rhythm: {summer: {core: 07-01/08-31, within: 05-01/10-31}}
    gaps: [2001-02-02]
deviations:
  - releases: [swe 5.0]
    rule: global.product-version
    attribute: product_version
    found: 5.0-rc1
    reason: this release shipped with the version of its last candidate

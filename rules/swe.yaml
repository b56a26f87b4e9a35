format: 1
name: swe
extends: snow

grid: {step: 0.1}
start: 1979-01-02
cf: "1.9"
carries: [value, uncertainty]

# The sensors follow each other, and together they form one record.
joined: true
rhythm:
  every_second_day_until: 1987-05-31
  # The yearly break always covers `core`, and never reaches outside `within`.
  summer: {core: 07-01/08-31, within: 05-08/10-31}  # the released dates always reach 7 May

codes:
  -30: {meaning: Glacier, also: [Glaciers, Glaciers_permanent_ice], surface: land, static: true, colour: "#9be3e8"}
  -20: {meaning: Mountain, also: [Mountains], surface: land, static: true, colour: "#8c7b6b"}
  -10: {meaning: Water, surface: water, static: true, colour: "#24527a"}
  -1: {meaning: no_data, also: [no_SWE_retrieval_attempted, land_areas_for_which_no_SWE_retrieval_attempted],
       gap: true, colour: "#6f6f6f"}
  0: {meaning: no_snow, also: [Bare_ground, Bare_ground_no_SWE_retrieved, Zero_SWE_retrieved], colour: "#5d7f4e"}

layers:
  value:
    name: swe
    long_name: Snow water equivalent
    standard_name: lwe_thickness_of_surface_snow_amount  # surface_snow_amount is a mass, not mm
    type: short
    fill: -32767
    any_fill: true  # no document gives one, so any value that is no code will do
    units: mm
    measured: [0, 500]
    valid_range: [-30, 500]
    flags: [-30, -20, -10, -1, 0]
    northern: true
    source: PUG tables 4.1 and 4.2; PSD 3.4
  uncertainty:
    uncertainty_of: value
    name: swe_std
    long_name: Standard deviation of the snow water equivalent
    measured: [0, 250]
    valid_range: [-30, 250]
    source: PUG tables 4.1 and 4.3; PSD 3.4

# snow.yaml declares and explains these thresholds. Here are the values that differ from the defaults.
plausibility:
  retrieved_north_of: 0  # PUG 4.2
  ocean_as_water: 0.8    # a plot of released v1.0 has water on all of the ocean
  trace: 12       # mm; PUG 4.4: under 5 cm of snow cannot be retrieved reliably
  least_peak: 25  # mm; the lowest maximum in 68 months of NSIDC is 40
  uncertainty_on_bare: 0.2  # PUG table 4.3: it is 0 where no SWE was retrieved
  season:
    extent: {above: 2, slack: 6}  # Traces of snow add extent, but almost no mass.
    mass:
      least: [2691, 2977, 2669, 1698, 560, 48, 2, 2, 2, 119, 638, 1174]
      most: [3754, 4438, 4184, 2777, 1117, 230, 55, 55, 55, 357, 1332, 2506]
      below: 2.5
      above: 1.6
      slack: 30
  # No daily SWE was available. The largest daily change in the extent of IMS would be 76 Gt, if that
  # snow held 20 mm of water. The other limits were chosen in trials and have no source.
  daily_change:
    mass: {factor: 1.35, amount: 80}
    pattern: {factor: 1.5, amount: 160}   # Gt, moved between blocks of 10 degrees
    uncertainty: {factor: 1.6, amount: 3} # mm, as the mean where both days have snow

defaults:
  naming_authority: fi.fmi
  title: ESA Snow CCI {frequency} snow water equivalent, level {level}
  keywords: snow water equivalent, {sensor}, {platform}
  source: Brightness temperatures of {sensor} on {platform}, and snow depths from weather stations
  summary: >-
    One {period}'s map, on a {step} degree grid, of the depth of water that the snow on Northern
    Hemisphere land would give if it melted. Mountains, ice and water are masked. A second layer
    gives the standard deviation of each estimate.
  comment: >-
    Values from 0 up are millimetres. Negative values are codes that say why a pixel has no
    retrieval; flag_values and flag_meanings list them.

data_types:
  SWE: {}

# Both spellings of a product string are accepted; `separator` is the one a version uses itself.
separator: _
products:
  SMMR_NIMBUS7: {platform: [Nimbus-7], sensor: [SMMR], last: 1987-05-31}
  SSMI_DMSP: &dmsp
    platform: [DMSP]
    also_platform: ["DMSP-F<08,11,13,17,18>"]  # PUG table 4.1
    doubtful_platform: ["DMSP-F<09,10,12,14,15,16,19>"]
    sensor: [SSM/I]
    first: 1987-10-01
    last: 2009-12-31
  SSMIS_DMSP: {<<: *dmsp, sensor: [SSMI/S], first: 1992-01-01, last: null}

sources:
  grid: PUG table 4.1; PSD 3.1
  start: released file names; PUG table 4.1 has the start of v1.0
  rhythm: PUG tables 1.1 and 1.6; the dates of the released v1.0 files
  codes: PUG table 4.2; `meaning` as spelled in the released headers, `also` as in PUG tables 4.2 and 4.3
  products: PUG 5.1; released names change from SSMI to SSMIS in 2009, the PUG's in 1992

versions:
  "1.0":
    source: PUG table A.3
    cf: "1.7"
    standards: "2.1"
    separator: "-"
    grid: {step: 0.25}
    start: 1979-01-06
    end: 2018-05-31
    complete: false
    doi: {SWE: 10.5285/fa20aaa2060e40cabf5fedce7a9716d0}
    sources: {grid: PSD 3.1 and released headers; PUG table A.3 has 0.10 degree}
  "2.0":
    source: PUG table A.3
    separator: "-"
    end: 2020-05-30
    complete: false
    doi: {SWE: 10.5285/4647cc9ad3c044439d6c643208d3c494}
  "3.0": &third
    source: PUG table A.3, which calls the release v3.0; its files say v3.1
    end: 2022-05-30
    complete: false
    doi: {SWE: 10.5285/9d9bfc488ec54b1297eca2c9662f9c81}
  "3.1": *third
  "4.0":
    source: PUG table 4.1 and 1.3
    end: 2023-12-31
    complete: false
    doi: {SWE: 10.5285/edf8abd23f4a40aabd4d52e48dec06ea}

deviations:
  - releases: &all [swe 1.0, swe 2.0, swe 3.0, swe 3.1, swe 4.0]
    rule: layer.data-type
    variables: [swe, swe_std]
    found: int
    reason: this release stores 32-bit layers, where both documents say 16-bit
  - releases: *all
    rule: layer.standard-name
    variables: [swe, swe_std]
    attribute: standard_name
    condition: absent
    reason: this release gives its layers no standard name
  - releases: [swe 1.0]
    rule: grid.geotransform
    variables: [spatial_ref]
    attribute: GeoTransform
    found: 0 0.25 0 180 0 -0.25
    reason: &origin this release puts the origin of its GeoTransform at 0, 180
  - releases: [swe 2.0, swe 3.0, swe 3.1, swe 4.0]
    rule: grid.geotransform
    variables: [spatial_ref]
    attribute: GeoTransform
    found: 0 0.1 0 180 0 -0.1
    reason: *origin
  - releases: *all
    rule: global.fixed-value
    attribute: project
    found: Climate Change Initiative European Space Agency
    reason: this release leaves out the hyphen
  - releases: *all
    rule: global.geospatial
    attribute: geospatial_lat_units
    found: degrees north
    reason: &blank this release has a blank in place of the underscore
  - releases: *all
    rule: global.geospatial
    attribute: geospatial_lon_units
    found: degrees east
    reason: *blank
  - releases: *all
    rule: global.contact
    attribute: creator_url
    found: www.fmi.fi
    reason: this release gives its URL without a scheme
  - releases: *all
    rule: global.contact
    attribute: creator_email
    condition: address-in-free-text
    reason: this release wraps its contact addresses in free text
  - releases: [swe 1.0, swe 2.0]
    rule: layer.valid-range
    variables: [swe]
    attribute: valid_range
    found: 1, 500
    reason: &hidden this release starts the range at 1, so readers hide bare ground and every mask code
  - releases: [swe 1.0, swe 2.0]
    rule: layer.valid-range
    variables: [swe_std]
    attribute: valid_range
    found: 1, 250
    reason: *hidden
  - releases: [swe 1.0, swe 2.0]
    rule: cf.actual-range
    variables: [swe_std]
    attribute: actual_range
    condition: starts-at-zero-below-valid-range
    reason: this release counts the 0 that its valid_range leaves out
  - releases: [swe 1.0, swe 2.0]
    rule: global.fixed-value
    attribute: license
    found: "ESA CCI Data Policy: free and open access; access to prototype products restricted"
    reason: this release adds a clause on prototypes to the data policy
  - releases: [swe 1.0]
    rule: global.product-version
    attribute: product_version
    found: prototype
    reason: this release calls itself a prototype
  - releases: [swe 1.0]
    rule: global.name-table
    attribute: standard_name_vocabulary
    found: NetCDF Climate and Forecast (CF) Metadata Convention version 1.7
    reason: this release names the CF conventions, not a table of standard names
  # No file confirms the versions of CF and of the standards in these releases.
  - releases: [swe 3.0, swe 4.0]
    unconfirmed: true
    rule: cf.conventions
    attribute: Conventions
    pattern: CF-1\.1[0-2]
    reason: only the PUG gives this release's CF version

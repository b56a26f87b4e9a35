# Snow cover fraction: what the products of all optical sensors share.
format: 1
name: scf
extends: snow

twins: [SCFV, SCFG]
carries: [value, uncertainty]

codes:
  205: {meaning: Cloud, also: [Clouds, Cloud_including_cloud_shadow], colour: "#b9b9c4"}
  206: {meaning: Polar_Night_or_Night, also: [Polar_Night, Night, Satellite_data_available_but_polar_night],
        colour: "#33334d"}
  210: {meaning: Water, surface: water, static: true, colour: "#24527a"}
  213: {meaning: Salt_Lake, surface: land, static: true, colour: "#e3c08d"}
  215: {meaning: Permanent_Snow_and_Ice, surface: land, static: true, colour: "#9be3e8"}
  252: {meaning: Classification_failed, gap: true, colour: "#b5651d"}
  253: {meaning: Input_Data_Error, also: [Input_data_error_e.g._bad_pixels], gap: true, colour: "#8a5a9e"}
  254: {meaning: No_Satellite_Acquisition, also: [No_satellite_data_acquisition, No_satellite_data_value],
        no_orbit: true,  # PUG 1.4: days with missing orbits are released
        gap: true, colour: "#6f6f6f"}

# The PSD sets these aside for later versions. No release uses them.
reserved: {211: sea, 212: lake or river}

layers:
  value:
    type: ubyte
    fill: 255
    units: percent
    measured: [0, 100]
    valid_range: [0, 254]
    flags: [205, 206, 210, 215, 252, 253, 254]
    source: PUG tables 3.2 and 3.9; PSD 3.4
  uncertainty:
    uncertainty_of: value
  zenith:
    name: satzen
    long_name: Sensor zenith angle
    standard_name: sensor_zenith_angle
    type: ushort
    fill: 9999
    scale_factor: 0.01
    units: degrees
    valid_range: [0, 9000]
    documented_range: [0, 6500]  # the PUG's 65 degrees are exceeded in released files
    source: PUG 3.2.2; released headers
  clock:
    name: scanline_time
    long_name: Scan line time in fractional hours of the day
    standard_name: null  # none fits: CF's `time` needs a reference date
    type: ushort
    fill: 65535
    scale_factor: 0.001
    units: h
    valid_range: [0, 24000]
    documented_range: [0, 23590]
    source: PUG 3.2.2; released headers

# snow.yaml declares and explains these thresholds. Here are the values that differ from the defaults.
plausibility:
  saturated: 1    # most snow covers its pixel fully, and CryoClim has only 0 and 100
  least_peak: 75  # percent; chosen in trials, without a source
  season:
    # Optical sensors see thin and wet snow that NSIDC's microwaves miss, above all in December.
    # That month's least extent is from the Rutgers Global Snow Lab: since 1979, without Greenland.
    extent:
      least: [38, 38, 34, 26, 16, 4, 0.2, 0.2, 0.2, 9, 24, 35.6]
      slack: 4
  # These limits were chosen in trials and have no source.
  daily_change:
    pattern: {factor: 1.5, amount: 8}      # million km2, moved between blocks of 10 degrees
    cover: {factor: 1.35, amount: 15}      # percent, as the mean where both days have snow
    uncertainty: {factor: 1.6, amount: 5}  # percent, as the mean where both days have snow

defaults:
  keywords: snow cover, {sensor}, {platform}
  source: Optical imagery of {sensor} on {platform}
  comment: >-
    Values up to 100 are percentages. Higher values are codes that say why a pixel has no
    retrieval; flag_values and flag_meanings list them.

data_types:
  SCFV:
    layers:
      value:
        name: scfv
        long_name: Snow cover fraction viewable from above
        standard_name: snow_area_fraction_viewable_from_above
        name_table: 78  # the first standard name table that has it
      uncertainty:
        name: scfv_unc
        long_name: Unbiased root mean square error of the viewable snow cover fraction
    defaults:
      title: ESA Snow CCI {frequency} viewable snow cover fraction from {sensor}, level {level}
      summary: >-
        One {period}'s global map, on a {step} degree grid, of the share of each land pixel that shows
        snow when seen from above. In forests this is the snow on the canopy. A second layer gives
        the uncertainty of each pixel.
  SCFG:
    layers:
      value:
        name: scfg
        long_name: Snow cover fraction on ground
        standard_name: surface_snow_area_fraction
      uncertainty:
        name: scfg_unc
        long_name: Unbiased root mean square error of the snow cover fraction on ground
    defaults:
      title: ESA Snow CCI {frequency} snow cover fraction on ground from {sensor}, level {level}
      summary: >-
        One {period}'s global map, on a {step} degree grid, of the share of each land pixel whose ground
        is under snow. In forests it is corrected for the canopy. A second layer gives the
        uncertainty of each pixel.

sources:
  twins: PUG 3.1
  codes: PSD 3.4; `meaning` as spelled in the released headers, `also` as in PUG tables 3.2, 3.6 and 3.9
  reserved: PSD 3.4

# A deviation names the releases that shipped with it, as FAMILY VERSION.
deviations:
  - releases:
      [modis 1.0, modis 2.0, modis 3.0, modis 4.0, slstr 1.0, avhrr-merged 1.0, avhrr-merged 2.0, avhrr 3.0,
       avhrr 4.0, atsr2 1.0, aatsr 1.0, cryoclim 1.0]
    rule: pixels.actual-range
    variables: [scfv, scfv_unc, scfg, scfg_unc]
    attribute: actual_range
    condition: nominal  # inferred: all 123 descriptors of released files end it at 100, in both layers
    reason: this release gives the nominal range, whatever the pixels hold
  - releases: [modis 3.0, modis 4.0, slstr 1.0, avhrr 3.0, avhrr 4.0]
    rule: layer.standard-name
    variables: [scanline_time]
    attribute: standard_name
    found: time
    reason: this release calls the hour of the day `time`, which CF keeps for dates
  - releases: [modis 3.0, modis 4.0, slstr 1.0]
    rule: cf.actual-range
    variables: [satzen, scanline_time]
    attribute: actual_range
    condition: packed-units
    reason: this release gives the range of its packed layers in packed units
  - releases: [modis 1.0, modis 2.0, modis 3.0, modis 4.0, slstr 1.0]
    rule: global.date-created
    attribute: date_created
    condition: blank-for-t
    reason: this release writes a blank in place of ISO 8601's T
  - releases: [modis 4.0, slstr 1.0, avhrr 4.0]
    rule: cf.units-metadata
    variables: [time]
    attribute: units_metadata
    condition: absent
    reason: this release claims CF-1.12 without its recommended leap second statement
  - releases: [modis 1.0, avhrr-merged 1.0]
    rule: layer.standard-name
    variables: [scfv, scfv_unc]
    attribute: standard_name
    condition: absent
    reason: CF had no standard name for viewable snow when this release was made
  - releases: [atsr2 1.0, aatsr 1.0]
    rule: global.product-version
    attribute: product_version
    found: V1.0
    reason: this release puts a V before its version
  - releases: [atsr2 1.0, aatsr 1.0]
    rule: grid.attributes
    variables: [lon]
    attribute: long_name
    found: WGS84 latitude coordinates, center of pixel
    reason: this release gave longitude the long name of latitude

  # For these releases, no real header with this attribute is known. Only the PUG says what is right,
  # and it was wrong about AVHRR v3.0.
  - releases: [avhrr 4.0]
    unconfirmed: true
    rule: cf.conventions
    attribute: Conventions
    pattern: CF-1\.(9|10|11)
    reason: &cf only the PUG gives this release's CF version
  - releases: [modis 1.0, avhrr-merged 1.0]
    unconfirmed: true
    rule: cf.conventions
    attribute: Conventions
    pattern: CF-1\.[6-9]
    reason: *cf
  - releases: [modis 1.0, avhrr-merged 1.0]
    unconfirmed: true
    rule: global.format-version
    attribute: format_version
    pattern: CCI Data Standards v2\.[1-3](,? [0-9/]+)?
    reason: only the PUG gives this release's version of the standards
  - &doi
    releases: [modis 1.0, avhrr-merged 1.0]
    unconfirmed: true
    rule: global.doi
    attribute: doi
    pattern: \S*10\.[0-9]{4}/[0-9a-f]{32}
    reason: only the PUG gives this release's DOI
  - {<<: *doi, releases: [modis 2.0, aatsr 1.0], data_types: [SCFG]}

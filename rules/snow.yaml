# What all Snow CCI products share. "Released headers" are those of the published files.
format: 1
name: snow
extends: cci

project: SNOW
level: L3C
also_required: [doi]

fixed:
  license: "ESA CCI Data Policy: free and open access"
  geospatial_vertical_min: 0
  geospatial_vertical_max: 0
  time_coverage_duration: P1D
  time_coverage_resolution: P1D

# The first choice is the one that stamping writes.
choices:
  cdm_data_type: [Grid, Swath]

# Written by stamping when neither the producer nor the file has a value.
defaults:
  references: http://snow-cci.enveo.at/
  keywords_vocabulary: NASA Global Change Master Directory (GCMD) Science Keywords
  standard_name_vocabulary: CF Standard Name Table v93

# The same in every file of a series. `keywords`, `source` and `sensor` follow the day's platform.
constant:
  [title, institution, references, Conventions, product_version, format_version, summary,
   naming_authority, keywords_vocabulary, cdm_data_type, comment, creator_name, creator_url,
   creator_email, project, standard_name_vocabulary, license, key_variables, doi]

grid:
  south: -90
  north: 90
  west: -180
  east: 180
  time_units: hours since 1950-01-01 00:00:00

crs:
  variable: spatial_ref
  name: WGS 84
  datum: WGS_1984  # as GDAL spells it; with any other name it does not take the WKT for EPSG:4326
  epsg: 4326
  semi_major_axis: 6378137.0
  inverse_flattening: 298.257223563

# What a real map can look like. No released pixel was at hand, so the evidence is other observed snow:
#   NSIDC  Armstrong, Brodzik, Knowles and Savoie (2005), Global Monthly EASE-Grid Snow Water Equivalent
#          Climatology v1, NSIDC-0271: 296 months, 1978 to 2003.
#   IMS    U.S. National Ice Center (2008), IMS Daily Northern Hemisphere Snow and Ice Analysis,
#          doi:10.7265/N52R3PMC: the change in extent over 7,469 pairs of days, 1997 to 2017.
# Their retrievals are not snow_cci's, hence the wide margins. Shares run from 0 to 1, areas are in
# million km2 and masses in Gt.
plausibility:
  # Figures are kept for these, and for both hemispheres.
  regions:
    north_america: {south: 25, north: 90, west: -168, east: -25}
    europe: {south: 25, north: 90, west: -25, east: 60}
    asia: {south: 25, north: 90, west: 60, east: -168}

  # Less snow than this is too little to judge its values by. NSIDC's summers have 0.2 to 5.
  much_snow: 2
  trace: 0  # snow under this stored value comes and goes with the noise

  # The share of points at which water and land contradict the reference. Two real coastlines
  # differ at 0.027; a world that is mirrored or upside down does at more than 0.25.
  coast_fits: 0.06
  coast_misfits: 0.12
  coast_shift: 1    # degrees; half a degree is within the difference of real coastlines
  rolled_from: 10   # degrees; a map that is further off is an error
  sea_measured: 0.1 # the share of the ocean that one measurement value may not cover
  # The least share of the ocean that has a code for water. Whether a missing acquisition also covers
  # the ocean in snow cover files is not known, so for them any real sea is enough.
  ocean_as_water: 0.01

  # The share of the land that may be a gap or fill: in all, and in one region. NSIDC lacks up to
  # 0.26 of it. Water, ice and mountain masks together may cover `land_masked`.
  retrieved_north_of: -60  # PUG 3.1 leaves out Antarctica
  land_unretrieved: 0.35
  region_unretrieved: 0.75
  land_in_fill: 0.2  # fill alone: the products have codes for what they could not retrieve
  land_masked: 0.6

  # Of the land seen within this many degrees of the equator, only high mountains have snow.
  tropics: 20
  tropical_snow: 0.1

  # Shares of the snow. In NSIDC no value holds more than 0.31 of it. A layer that is full at the top
  # of its range, as a snow cover fraction is, has `saturated: 1`.
  one_value: 0.5
  saturated: 0.2
  least_peak: 0  # much snow reaches this stored value somewhere

  # NSIDC's spread equals its value on at most 0.083 of the snow. Zero is no estimate.
  uncertainty_copied: 0.8
  uncertainty_missing: 0.3
  uncertainty_on_bare: 1  # the share of bare ground that may have an uncertainty above zero

  # The Northern Hemisphere in each month, by NSIDC. A map is out of season under
  # least / below - slack, and over most * above + slack.
  season:
    extent:
      least: [38, 38, 34, 26, 16, 4, 0.2, 0.2, 0.2, 9, 24, 22]
      most: [45, 45, 42, 33, 21, 11, 5, 5, 5, 19, 37, 42]
      below: 2.5
      above: 1.4
      slack: 2

  # From one day to the next, a change must pass both the factor and the amount. IMS's extent
  # changed by more than a fifth 136 times, but never by 4 million km2.
  daily_change:
    extent: {factor: 1.25, amount: 4}
  near_days: 5         # up to this gap, days are compared in detail, region by region
  comparable_days: 70  # up to this one, as a whole and against the course of the season

  # A level differs from the earlier release's if their median ratio passes this. PUG table 4.1 has
  # 20 to 30 % as the target for a single pixel.
  release_change: 1.1

sources:
  plausibility: NSIDC-0271; IMS
  level: PUG 5.1
  also_required: PUG table 5.1
  choices: PUG table 5.1 (Swath); released headers (Grid)
  constant: released headers
  crs: PSD 3.1 and table 3.2; released headers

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
  epsg: 4326
  semi_major_axis: 6378137.0
  inverse_flattening: 298.257223563

sources:
  level: PUG 5.1
  also_required: PUG table 5.1
  choices: PUG table 5.1 (Swath); released headers (Grid)
  constant: released headers
  crs: PSD 3.1 and table 3.2; released headers

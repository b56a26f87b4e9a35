# These facts apply to the files of every CCI project.
#
# The text of the CCI Data Standards was not available. These facts come from the Snow CCI Product
# User Guide 5.1 (PUG), the Product Specification Document (PSD), and CEDA's checkers and
# vocabularies. Versions 2.1 to 2.3 have no known checkable difference beyond `format_version`.
format: 1
name: cci
profile: cci-2.3

standards: "2.3"
standards_years: {"2.1": 2019, "2.2": 2020, "2.3": 2021}
levels: [L0, L1, L1A, L1B, L1C, L2, L2P, L3, L3U, L3C, L3S, L4, IND]

required:
  [title, institution, source, history, references, tracking_id, Conventions, product_version,
   format_version, summary, keywords, id, naming_authority, keywords_vocabulary, cdm_data_type,
   comment, date_created, creator_name, creator_url, creator_email, project,
   geospatial_lat_min, geospatial_lat_max, geospatial_lon_min, geospatial_lon_max,
   geospatial_vertical_min, geospatial_vertical_max, geospatial_lon_resolution,
   geospatial_lat_resolution, geospatial_lat_units, geospatial_lon_units, time_coverage_start,
   time_coverage_end, time_coverage_duration, time_coverage_resolution, standard_name_vocabulary,
   license, platform, sensor, spatial_resolution, key_variables]
only_with_grid: [geospatial_lat_resolution, geospatial_lon_resolution, geospatial_lat_units, geospatial_lon_units]
# time_coverage_resolution may have these words in place of a duration. They are meant for level 2.
resolution_terms: [satellite_orbit_frequency]

fixed:
  project: Climate Change Initiative - European Space Agency

# The element of an INSPIRE (ISO 19139) record that is filled from each attribute.
inspire:
  title: [title]
  abstract: [summary]
  identifier: [id, naming_authority]
  keywords: [keywords]
  bounding box: [geospatial_lat_min, geospatial_lat_max, geospatial_lon_min, geospatial_lon_max]
  temporal reference: [time_coverage_start, time_coverage_end]
  lineage: [history, source]
  conditions of use: [license]
  responsible party: [creator_name, creator_email]

# The part of the CCI vocabularies that concerns snow. Case and punctuation do not count.
vocabulary:
  platform:
    [Terra, Sentinel-3, Sentinel-3A, Sentinel-3B, ERS-2, Envisat, TIROS-N,
     "NOAA-<6,7,8,9,10,11,12,13,14,15,16,17,18,19>", Metop, Metop-A, Metop-B, Metop-C, Nimbus-7,
     DMSP, "DMSP-F<08,09,10,11,12,13,14,15,16,17,18,19>"]
  sensor: [MODIS, SLSTR, AVHRR, AVHRR-1, AVHRR-2, AVHRR-3, ATSR-2, AATSR, SMMR, SSM/I, SSMI/S]

# These words show that a value has not been filled in. In capitals, they are reported anywhere in a
# text. In other spellings, they are reported only if they are the whole text.
placeholders: [TBD, TBC, TBA, TODO, FIXME, XXX, XXXX, PLACEHOLDER, CHANGEME]

sources:
  standards: CCI Data Standards
  levels: CCI vocabulary of processing levels
  required: CCI Data Standards; PUG table 5.1
  only_with_grid: CCI Data Standards
  resolution_terms: CCI vocabulary of frequencies
  fixed: CCI Data Standards; PUG table 5.1
  inspire: INSPIRE metadata regulation; PUG 5.2.2
  vocabulary: CCI vocabularies; PUG table 3.5 for AVHRR-1

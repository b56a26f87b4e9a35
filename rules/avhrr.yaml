# From v3.0, AVHRR has one series for each satellite. The grid, the codes and the gaps are those of
# the merged series.
format: 1
name: avhrr
extends: avhrr-merged

start: 1979-01-01
carries: [value, uncertainty, zenith, clock]
layers:
  zenith: {type: int, fill: 99900, valid_range: [0, 7500], source: PUG table 3.5; released headers}
  clock: {type: int, fill: -999, source: PUG table 3.5; released headers}

# The spans are those of v3.0. A satellite that outlived that release has no `last`.
products:
  AVHRR_TIROSN: {platform: [TIROS-N], first: 1979-01-01, last: 1980-01-30}
  AVHRR_NOAA6: {platform: [NOAA-6], first: 1980-01-03, last: 1981-08-13}
  AVHRR_NOAA7: {platform: [NOAA-7], first: 1981-08-24, last: 1985-01-31}
  AVHRR_NOAA8: {platform: [NOAA-8], first: 1983-09-20, last: 1985-10-14}
  AVHRR_NOAA9: {platform: [NOAA-9], first: 1985-02-25, last: 1988-11-07}
  AVHRR_NOAA10: {platform: [NOAA-10], first: 1986-11-17, last: 1991-09-16}
  AVHRR_NOAA11: {platform: [NOAA-11], first: 1988-11-08, last: 1994-10-07}
  AVHRR_NOAA12: {platform: [NOAA-12], first: 1991-09-16, last: 1998-12-14}
  AVHRR_NOAA14: {platform: [NOAA-14], first: 1995-01-20, last: 2002-10-07}
  AVHRR_NOAA16: {platform: [NOAA-16], first: 2001-01-01, last: 2011-12-31}
  AVHRR_NOAA17: {platform: [NOAA-17], first: 2002-07-10, last: 2010-02-28}
  AVHRR_NOAA18: {platform: [NOAA-18], first: 2005-06-04}
  AVHRR_NOAA19: {platform: [NOAA-19], first: 2009-02-22}
  AVHRR_METOPA: {platform: [Metop-A], also_platform: [Metop], first: 2007-06-28, last: 2021-11-23}
  AVHRR_METOPB: {platform: [Metop-B], also_platform: [Metop], first: 2013-01-01}
  AVHRR_METOPC: {platform: [Metop-C], also_platform: [Metop], first: 2019-07-03}
  AVHRR_COMPOSITE:
    planned: true
    platform: [TIROS-N, "NOAA-<6,7,8,9,10,11,12,14,16,17,18,19>", Metop]
    also_platform: [NOAA-15, "Metop-<A,B,C>"]

sources:
  start: PUG table 3.5
  released: the released files, counted for each data type
  products: names and dates of the released v3.0 files; PSD 3.3 for AVHRR_COMPOSITE

versions:
  "3.0":
    source: released headers; PUG table A.2 repeats the facts of v2.0
    cf: "1.10"
    end: 2022-12-31
    complete: false
    released: &third
      AVHRR_TIROSN: {files: 371}
      AVHRR_NOAA6: {files: 530}
      AVHRR_NOAA7: {files: 1234}
      AVHRR_NOAA8: {files: 330}
      AVHRR_NOAA9: {files: 1351}
      AVHRR_NOAA10: {files: 1719}
      AVHRR_NOAA11: {files: 2143}
      AVHRR_NOAA12: {files: 2640}
      AVHRR_NOAA14: {files: 2796}
      AVHRR_NOAA16: {files: 4016}
      AVHRR_NOAA17: {files: 2791}
      AVHRR_NOAA18: {files: 6378}
      AVHRR_NOAA19: {files: 5003}
      AVHRR_METOPA: {files: 5255}
      AVHRR_METOPB: {files: 3605}
      AVHRR_METOPC: {files: 548, last: 2020-12-31}
    doi: {SCFV: 10.5285/7491427f8c3442ce825ba5472c224322, SCFG: 10.5285/56ff07acabab42888afe2d20b488ec49}
  "4.0":
    source: PUG table 3.5 and 1.3
    cf: "1.12"
    end: 2023-12-31
    complete: false
    released:
      <<: *third
      AVHRR_NOAA16: {files: 3286}
      AVHRR_NOAA18: {files: 4190}
      AVHRR_NOAA19: {files: 3908}
      AVHRR_METOPB: {files: 3970}
    doi: {SCFV: 10.5285/3c71c04cf08a410fac2c680cbf88cfd7, SCFG: 10.5285/80d96e3a14854420b6f742d70877c431}

deviations:
  - releases: [avhrr 3.0]
    data_types: [SCFG]
    rule: global.doi
    attribute: doi
    found: 10.5825/56ff07acabab42888afe2d20b488ec49
    reason: this release has two digits of the DOI prefix swapped
  - releases: [avhrr 3.0, avhrr 4.0]  # seen in METOPA v3.0; one processor wrote them all
    rule: cf.actual-range
    variables: [scfv, scfv_unc, scfg, scfg_unc]
    attribute: actual_range
    pattern: (205|206|210|215|254), 100
    reason: some days of this release give a mask code as their minimum

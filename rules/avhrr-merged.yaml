# Up to v2.0, AVHRR is one series. Each day comes from one NOAA satellite.
format: 1
name: avhrr-merged
extends: scf

grid: {step: 0.05}
start: 1982-01-01
cf: "1.9"
defaults: {naming_authority: ch.unibe}
layers:
  value: {flags: [205, 206, 210, 215, 254], source: PUG table 3.6; released headers}

sensor: [AVHRR]
also_sensor: [AVHRR-1, AVHRR-2, AVHRR-3]

products:
  AVHRR_MERGED:
    # The name does not say which satellite saw the day, so stamping lists those it can be.
    platform: ["NOAA-<7,8,9,10,11,12,14,16,17,18,19>"]
    also_platform: [NOAA-15]

# The table is for all platforms together.
gaps:
  [1979-02-22/1979-02-24, 1979-10-01/1979-10-07, 1979-11-03/1979-11-04, 1979-11-07,
   1979-11-17/1979-11-18, 1980-02-22/1980-02-27, 1980-03-01, 1980-03-03, 1980-03-15/1980-03-20,
   1980-03-30/1980-04-02, 1980-06-26/1980-06-29, 1980-07-12/1980-07-19, 1980-12-12/1980-12-18,
   1981-05-09/1981-05-11, 1981-08-01/1981-08-03, 1981-08-14/1981-08-23, 1982-05-28/1982-05-31,
   1982-09-25/1982-09-26, 1983-07-27/1983-08-02, 1983-08-06, 1984-01-14/1984-01-15, 1984-12-06,
   1985-02-01/1985-02-24, 1986-03-15]

sources:
  grid: PUG table 3.5
  start: PUG table A.2
  products: PUG 5.1 and table 3.5
  gaps: PUG table 1.4

versions:
  "1.0":
    source: PUG table A.2; the end is that of the released files
    standards: "2.2"
    end: 2019-06-30
    complete: false
    doi: {SCFV: 10.5285/d9df331e346f4a50b18bcf41a64b98c7, SCFG: 10.5285/5484dc1392bc43c1ace73ba38a22ac56}
  "2.0":
    source: PUG table A.2; released headers for the standards version; its catalogue entry for the end and the gap
    end: 2018-12-30
    gaps: [1994-11-01/1995-01-31]  # 16 single days are missing too, on unknown dates.
    released: {AVHRR_MERGED: {files: 13404}}
    complete: false
    doi: {SCFV: 10.5285/763eb87e0682446cafa8c74488dd5fb8, SCFG: 10.5285/3f034f4a08854eb59d58e1fa92d207b6}

deviations:
  - releases: [avhrr-merged 2.0]
    rule: pixels.undefined-code
    variables: [scfv, scfv_unc, scfg, scfg_unc]
    found: "253"
    reason: users report the input error code 253 in this release, which does not declare it

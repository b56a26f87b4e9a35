format: 1
name: modis
extends: scf

grid: {step: 0.01}
start: 2000-02-24
defaults: {naming_authority: at.enveo}

products:
  MODIS_TERRA: {platform: [Terra], sensor: [MODIS]}

gaps:
  [2000-04-26/2000-04-27, 2000-08-06/2000-08-17, 2001-06-16/2001-07-02, 2002-03-20/2002-03-27,
   2002-04-15, 2003-12-17/2003-12-23, 2008-12-21/2008-12-22, 2016-02-19/2016-02-27,
   2022-10-11/2022-10-22]

sources:
  grid: PUG table 3.1
  start: PUG table 3.1; the annex has 25 February for v1.0, whose files start a day earlier
  products: PUG 5.1
  gaps: PUG table 1.2

versions:
  "1.0":
    source: PUG table A.1
    cf: "1.8"
    standards: "2.2"
    end: 2019-12-31
    complete: false
    doi: {SCFV: 10.5285/ef8eb5ff84994f2ca416dbb2df7f72c7, SCFG: 10.5285/3b3fd2daf3d34c1bb4a09efeaf3b8ea9}
  "2.0":
    source: PUG table A.1
    cf: "1.9"
    end: 2020-12-31
    complete: false
    doi: {SCFV: 10.5285/ebe625b6f77945a68bda0ab7c78dd76b, SCFG: 10.5285/8847a05eeda646a29da58b42bdf2a87c}
  "3.0":
    source: PUG table A.1 and 3.2.2
    cf: "1.10"
    end: 2022-12-31
    complete: true  # 8,347 days less the 70 in the gaps are the 8,277 released files
    doi: {SCFV: 10.5285/e955813b0e1a4eb7af971f923010b4a3, SCFG: 10.5285/80567d38de3f4b038ee6e6e53ed1af8a}
    carries: [value, uncertainty, zenith, clock]
    layers:
      value: {flags: [205, 206, 210, 213, 215, 252, 253, 254]}
  "4.0":
    source: PUG table 3.1 and 1.3
    extends: "3.0"
    cf: "1.12"
    end: 2023-12-31
    complete: true  # 8,712 days less the 70 in the gaps are the 8,642 files of PUG 1.3
    doi: {SCFV: 10.5285/bc13bb02a958449aac139853c4638f32, SCFG: 10.5285/375ffdb8f0a445e380b4b9548655f5f9}

deviations:
  - releases: [modis 1.0]
    rule: cf.data-type
    variables: [scfv, scfv_unc, scfg, scfg_unc]
    found: ubyte
    reason: this release uses unsigned bytes under CF-1.8; CF allows them from 1.9
  - releases: [modis 3.0]
    rule: cf.packing
    variables: [satzen, scanline_time]
    found: ushort packed with double
    reason: this release packs unsigned shorts under CF-1.10; CF allows that from 1.11

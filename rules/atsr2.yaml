format: 1
name: atsr2
extends: scf

grid: {step: 0.01}
start: 1995-08-01
defaults: {naming_authority: no.nr}

products:
  ATSR-2_ERS-2: {platform: [ERS-2], sensor: [ATSR-2]}

# A swath of 512 km sees about a fifth of the land in a day.
plausibility: {land_unretrieved: 0.97, land_in_fill: 0.97, region_unretrieved: 1}

gaps:
  [1995-08-10/1995-08-13, 1996-01-01/1996-06-30, 1999-02-27/1999-02-28, 1999-08-29/1999-08-31,
   1999-11-17/1999-11-18, 2000-01-01, 2000-02-08/2000-02-09, 2000-07-01/2000-07-04,
   2000-10-08/2000-10-10, 2001-01-18/2001-02-06, 2001-05-22/2001-05-23, 2002-02-12/2002-02-13,
   2002-03-09/2002-03-19, 2003-05-17/2003-05-19]

sources:
  grid: PUG table 3.8
  start: PUG table 3.8
  products: PUG 5.1
  gaps: PUG table 1.5, with its 31 June 1996 read as 30 June

versions:
  "1.0":
    source: PUG table 3.8 and 1.3
    cf: "1.9"
    end: 2003-06-22
    complete: false
    released: {ATSR-2_ERS-2: {files: 2600}}
    doi: {SCFV: 10.5285/70061acca284432ca31fd8a5cbd604d0, SCFG: 10.5285/0aeba0c203c2447b9553a78f99d3a276}

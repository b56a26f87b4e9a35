format: 1
name: aatsr
extends: scf

grid: {step: 0.01}
start: 2002-05-20
defaults: {naming_authority: no.nr}

products:
  AATSR_ENVISAT: {platform: [Envisat], sensor: [AATSR]}

# The swath is as narrow as that of ATSR-2, so a day sees little of the land.
plausibility: {land_unretrieved: 0.97, land_in_fill: 0.97, region_unretrieved: 1}

gaps:
  [2002-05-27/2002-05-28, 2002-06-06/2002-06-10, 2002-09-09/2002-09-11, 2003-03-16/2003-03-18,
   2003-05-19, 2004-06-09, 2006-09-08/2006-09-10, 2006-12-13/2006-12-15, 2008-12-19/2008-12-31,
   2010-01-01/2010-01-31, 2010-10-22/2010-10-31, 2012-01-24/2012-03-25]

sources:
  grid: PUG table 3.8
  start: PUG table 3.8; section 5.1 has 2003
  products: PUG 5.1
  gaps: PUG table 1.5

versions:
  "1.0":
    source: PUG table 3.8 and 1.3, which calls this release v2.0
    cf: "1.9"
    end: 2012-04-08
    complete: false
    released: {AATSR_ENVISAT: {files: 3556}}
    doi: {SCFV: 10.5285/d7773cb976d64b1c900a518773428df6, SCFG: 10.5285/e7e31b86b2644e0da69090bc37360c97}

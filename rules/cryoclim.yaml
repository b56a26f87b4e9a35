# This product was released, but neither the PUG nor the PSD mentions it.
format: 1
name: cryoclim
extends: scf

only_data_types: [SCFG]
level: L3S
grid: {step: 0.05}
start: 1982-01-01
defaults:
  naming_authority: no.nr
  source: Optical and passive microwave observations of {sensor}

products:
  MERGED-CRYOCLIM:
    platform: ["NOAA-<7,9,11,14,16,18,19>", Nimbus-7, "DMSP-F<08,10,11,13,14,15,16,17,18>"]
    also_platform: [DMSP]
    sensor: [AVHRR, SMMR, SSM/I, SSMI/S]
    also_sensor: [AVHRR-2, AVHRR-3]

sources:
  level: released file names
  grid: released headers
  start: released file names
  products: released file names and headers

versions:
  "1.0":
    source: released headers
    cf: "1.9"
    end: 2019-06-30
    complete: true  # 13,695 files were released, one for each day
    doi: {SCFG: 10.5285/f4654030223445b0bac63a23aaa60620}

deviations:
  - releases: [cryoclim 1.0]
    rule: global.naming-authority
    attribute: naming_authority
    found: nr.no
    reason: this release does not reverse its domain name
  - releases: [cryoclim 1.0]
    rule: global.vocabulary
    attribute: platform
    found: NOAA-7, 9, 11, 14, 16, 18, 19; Nimbus-7; DMSP F8, F10, F11, F13, F14, F15, F16, F17, F18
    reason: this release lists its platforms as free text

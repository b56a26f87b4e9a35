format: 1
name: slstr
extends: scf

grid: {step: 0.01}
start: 2020-09-01
defaults: {naming_authority: at.enveo}
carries: [value, uncertainty, zenith, clock]
layers:
  value: {flags: [205, 206, 210, 213, 215, 252, 253, 254]}

platform: [Sentinel-3]
also_platform: [Sentinel-3A, Sentinel-3B]
sensor: [SLSTR]

products:
  SLSTR_S3: {}
  SLSTR_MERGED: {planned: true}

sources:
  grid: PUG table 3.4
  start: PUG table 3.4
  layers: PUG 3.3.2
  products: PUG 5.1; PSD 3.3 for SLSTR_MERGED

versions:
  "1.0":
    source: PUG tables 3.4 and 1.3, and section 1.3
    cf: "1.12"
    end: 2022-12-31
    complete: true
    doi: {SCFV: 10.5285/f5dce1f7bec2447093cf460a4d3ba2c2, SCFG: 10.5285/38a71d034b5c4097821de29ee3bc2498}

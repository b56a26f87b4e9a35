# This profile is for files of other projects that state this version of the CCI Data Standards.
format: 1
name: cci-2_2
extends: cci
profile: cci-2.2
standards: "2.2"

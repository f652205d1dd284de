# What a portable wheel carries in place of environment.yml's own. That libxml2 needs ICU, and ICU a newer libstdc++
# than manylinux_2_28 has. This build of it has no ICU, but no headers either.
name: dtcrit-portable
channels:
  - conda-forge
  - nodefaults
dependencies:
  - libxml2-16=2.15.4=hbdfff7e_1

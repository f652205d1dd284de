# What ./dev peers installs in build-fenicsx.
channels: [conda-forge]
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11
  - scifem
  - pip
  - pip: [fenicsx-beat==0.7.2, gotranx==2.9.0]

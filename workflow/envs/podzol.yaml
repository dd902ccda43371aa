# Only for Snakemake's --sdm conda; podzol itself comes from Snakemake's environment.
channels: [conda-forge]
dependencies:
  - python=3.11
  - filelock
  - geopandas
  - jinja2
  - matplotlib-base
  - netcdf4
  - numba
  - openpyxl
  - pandas>=3
  - pyarrow
  - pydantic>=2.9
  - pyogrio
  - pyyaml
  - rasterio
  - requests
  - scipy
  - sqlite>=3.40  # an older one overwrites the libsqlite that GDAL needs
  - xarray

from .labelling import label_parquet as label_parquet
from .labelling import parquet_files as parquet_files
